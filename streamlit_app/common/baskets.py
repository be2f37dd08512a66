"""What the pages on inflation share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from common import marts, page, words

RATE_NAMES = {
    "three_month_annualized_pct": "3 months, annualized",
    "yoy_pct": "12 months",
    "annualized_pct": "1 month, annualized",
}
RATE_UNITS = {
    "three_month_annualized_pct": "% over three months, annualized",
    "yoy_pct": "% over twelve months",
    "annualized_pct": "% on the previous month, annualized",
}
MONTHLY_UNIT = "% on the previous month"


def open_basket(subject: str, downloads: Sequence[str]) -> Any:
    """The picked basket's row of inflation_baskets."""
    dataset = page.open_dataset(subject, "inflation", downloads)
    found = marts.rows("inflation_baskets", dataset=dataset)
    if found.empty:
        page.warnings(dataset, "inflation")
        page.stop(
            "This basket has no month with both prices and weights. Add them and run `macromart build`."
        )
    return next(found.itertuples())


def measures_by_period(measures: pd.DataFrame, rate: str) -> pd.DataFrame:
    """A column per measure, named `measure CODE` so that no exclusion's name clashes with another column."""
    return measures.pivot(index="period", columns="measure", values=rate).add_prefix("measure ").reset_index()


def choose_month(days: pd.Series, key: str) -> pd.Timestamp:
    months = {day: words.period(day) for day in sorted(set(days), reverse=True)}
    # With the last month in the key, a build that adds a month moves the choice to it.
    return page.choose("Month", months, f"{key}_{days.max():%Y_%m}", label_visibility="collapsed", width=200)
