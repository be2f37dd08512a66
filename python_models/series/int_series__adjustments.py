from macromart.series.collection import adjust_collection
from macromart.series.outputs import OUTPUTS
from macromart.tables import per_dataset
from macromart.workspace.x13_runner import build_runner


def model(dbt, session):
    def adjust_series(*tables):
        return adjust_collection(*tables, make_runner=build_runner)

    return per_dataset(
        adjust_series,
        OUTPUTS,
        dbt.ref("stg_series__settings"),
        dbt.ref("stg_series__observations"),
        dbt.ref("stg_series__regressors"),
        dbt.ref("stg_series__released_models"),
        dbt.ref("stg_series__released_outliers"),
    )
