from macromart.macro.report import OUTPUTS, solve_macromodels
from macromart.tables import per_dataset


def model(dbt, session):
    return per_dataset(
        solve_macromodels,
        OUTPUTS,
        dbt.ref("stg_macro__settings"),
        dbt.ref("stg_macro__data"),
        dbt.ref("stg_macro__variables"),
        dbt.ref("stg_macro__coefficients"),
        dbt.ref("stg_macro__published"),
    )
