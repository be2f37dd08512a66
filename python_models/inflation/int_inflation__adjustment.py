from functools import partial

from macromart.inflation.adjustment_tables import ADJUSTMENT_TABLES, adjust_baskets
from macromart.tables import per_dataset
from macromart.workspace.basket_engine import census_factors


def model(dbt, session):
    return per_dataset(
        partial(adjust_baskets, model_factors=census_factors),
        ADJUSTMENT_TABLES,
        dbt.ref("stg_inflation__settings"),
        dbt.ref("int_inflation__item_months"),
        dbt.ref("int_inflation__items"),
        dbt.ref("int_inflation__exclusion_items"),
        dbt.ref("int_inflation__kept_choices"),
    )
