from macromart.inflation.core_tables import CORE_TABLES, form_core_measures
from macromart.tables import per_dataset


def model(dbt, session):
    return per_dataset(
        form_core_measures,
        CORE_TABLES,
        dbt.ref("stg_inflation__settings"),
        dbt.ref("inflation_components"),
        dbt.ref("int_inflation__kept_choices"),
    )
