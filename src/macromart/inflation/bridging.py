"""Prices for the months that an item misses, so that its change across a gap still counts.

Up to the last December a gap takes the model's best estimate from both sides. After it, the last price moves
as that December's model forecasts, and the month in which a price returns makes up the difference. So a new
month revises nothing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from macromart.inflation.price_models import level_task, without_doubtful_holidays
from macromart.periods import period_label, periods_per_year, position_in_year
from macromart.problems import Problem, problem_table
from macromart.regarima import ArimaError, ArimaFailure, ArimaFit, fit_many


@dataclass(frozen=True)
class BridgedPrices:
    """`prices` has a row of item_code, period, value and source for each price that was imputed."""

    prices: pd.DataFrame
    problems: pd.DataFrame


def bridge_gaps(
    levels: pd.DataFrame, is_wanted: pd.DataFrame, country: str | None = None, holiday_test: str = "lenient"
) -> BridgedPrices:
    """Impute the cells of `levels` that `is_wanted` marks, none of which precedes its item's first price.

    Both have a column per item, and a row for each period up to the basket's last on a PeriodIndex.
    """
    periods = pd.PeriodIndex(levels.index)
    end = max(len(periods) - position_in_year(periods[-1]) % periods_per_year(periods), 0)
    starts = levels.notna().to_numpy().argmax(axis=0)
    tasks = [
        level_task(levels[code].to_numpy()[start:end], periods[start], country)
        for code, start in zip(levels, starts, strict=True)
    ]
    fits = fit_many(tasks)
    if holiday_test == "strict":
        fits = [_tested_strictly(fit) for fit in fits]
    rows, problems = [], []
    for code, start, fit in zip(levels, starts, fits, strict=True):
        filled = _filled(levels[code].to_numpy()[start:], end - start, fit)
        wanted = np.flatnonzero(is_wanted[code])
        source = "model" if isinstance(fit, ArimaFit) else "last_price"
        rows += [(code, periods[column].start_time, filled[column - start], source) for column in wanted]
        problems.append(_imputed(str(code), periods[wanted], fit))
    table = pd.DataFrame(rows, columns=["item_code", "period", "value", "source"])
    return BridgedPrices(table, problem_table(problems))


def _tested_strictly(fit: ArimaFit | ArimaFailure) -> ArimaFit | ArimaFailure:
    try:
        return without_doubtful_holidays(fit) if isinstance(fit, ArimaFit) else fit
    except ArimaError as error:
        return ArimaFailure(fit.task, str(error))


def _filled(prices: np.ndarray, end: int, fit: ArimaFit | ArimaFailure) -> np.ndarray:
    filled, path = prices.copy(), np.ones(len(prices))
    if isinstance(fit, ArimaFit):
        path = fit.extended
        filled[:end] = path[:end]
    for month in np.flatnonzero(np.isnan(filled)):
        filled[month] = filled[month - 1] * path[month] / path[month - 1]
    return filled


def _imputed(code: str, periods: pd.PeriodIndex, fit: ArimaFit | ArimaFailure) -> Problem:
    first, last = period_label(periods[0]), period_label(periods[-1])
    when = first if len(periods) == 1 else f"{len(periods)} periods from {first} to {last}"
    if isinstance(fit, ArimaFit):
        notes = [each.message for each in fit.problems if each.code == "gaps_not_identified"]
        how = ["Its model's estimates stand in, in the unadjusted measures too.", *notes]
    else:
        how = ["Its last price stands in, in the unadjusted measures too.", fit.message]
    return Problem("prices_imputed", code, "warning", " ".join([f"It has no price in {when}.", *how]))
