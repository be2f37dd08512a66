from macromart.inflation.core_tables import REPLAY_TABLES, replay_past_years
from macromart.tables import per_dataset


def model(dbt, session):
    settings = dbt.ref("stg_inflation__settings").filter("has_scorecard")
    return per_dataset(
        replay_past_years,
        REPLAY_TABLES,
        settings,
        dbt.ref("int_inflation__item_months").join(settings, "dataset", how="semi"),
        dbt.ref("int_inflation__items"),
        dbt.ref("int_inflation__exclusion_items"),
    )
