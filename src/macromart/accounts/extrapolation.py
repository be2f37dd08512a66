"""Periods that no annual figure covers."""

import numpy as np
from numpy.typing import ArrayLike

from macromart.errors import BenchmarkError
from macromart.problems import ProblemLog, issue_warnings


def extrapolate(
    indicator: ArrayLike, reconciled: ArrayLike, frequency: int = 4, *, proportional: bool | None = None
) -> np.ndarray:
    """Fill the NaNs of one reconciled series by carrying its nearest adjustment ratio.

    Between two reconciled stretches the ratio moves in a straight line. A period with zero on either side
    has no usable ratio and takes that of its year. A series that changes sign carries the difference,
    unless `proportional` says which to carry.
    """
    source, values = np.asarray(indicator, float), np.asarray(reconciled, float)
    if source.ndim != 1 or source.shape != values.shape:
        raise BenchmarkError("The indicator and the reconciled values must be two series of one length.")
    log = ProblemLog("series")
    filled = carry_adjustment(source, values, frequency, proportional, log)
    issue_warnings(log.problems)
    return filled


def carry_adjustment(
    source: np.ndarray,
    values: np.ndarray,
    frequency: int,
    proportional: bool | None,
    log: ProblemLog,
    shifted: bool = False,
) -> np.ndarray:
    """`shifted` says that the indicator has no shares in some years, so that its ratios mean nothing."""
    known = np.flatnonzero(~np.isnan(values + source))
    if not len(known):
        return values
    periods = np.arange(len(values))
    is_filled = np.isnan(values) & ~np.isnan(source)
    if proportional is None:
        proportional = not (shifted or np.nanmin(source) < 0 < np.nanmax(source))
        if not proportional and is_filled.any():
            cause = "has no shares in some years" if shifted else "changes sign"
            log.warn(
                "extrapolated_additively",
                f"The indicator {cause}, so the periods without an annual figure carry the nearest "
                "adjustment as a difference, and not as a ratio.",
            )
    if not proportional:
        carried = source + np.interp(periods, known, (values - source)[known])
    else:
        year = np.arange(len(known)) // frequency
        pairs = np.stack([values[known], source[known]])
        yearly = np.stack([np.bincount(year, row)[year] for row in pairs])
        after, before = np.where(pairs.all(axis=0), pairs, yearly)
        ratios = np.divide(after, before, out=np.ones(len(known)), where=before != 0)
        carried = source * np.interp(periods, known, ratios)
        rests_on_zero = np.interp(periods, known, ~pairs.all(axis=0)) > 0
        if (is_filled & rests_on_zero & (source != 0)).any():
            log.warn(
                "extrapolated_from_zero",
                "The nearest reconciled period or its indicator is zero and gives no ratio. Periods without "
                "an annual figure carry the ratio of that whole year, or 1 if its indicator adds up to zero.",
            )
    return np.where(np.isnan(values), carried, values)
