from macromart.inflation.core_tables import RESIDUAL_TABLES, check_residual_seasonality
from macromart.tables import per_dataset


def model(dbt, session):
    baskets, components = dbt.ref("inflation_baskets"), dbt.ref("inflation_components")
    return per_dataset(check_residual_seasonality, RESIDUAL_TABLES, baskets, components)
