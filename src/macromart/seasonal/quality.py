"""The quality statistics M1 to M11 and Q (table F3), after Lothian and Morry (1978)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from macromart.periods import MONTHLY
from macromart.seasonal.arithmetic import PRODUCT, SUM, Composition, Floats, mean, total
from macromart.seasonal.decomposition import X11Result
from macromart.seasonal.panel import Shaped
from macromart.seasonal.seasonality import seasonality_arrays

_WEIGHTS = np.array([10, 11, 10, 8, 11, 10, 18, 7, 7, 4, 4], dtype=float)
# Where M8 to M11 cannot be had, their weights go to M7, M1 and M2.
_WEIGHTS_WITHOUT_MOVEMENT = np.array([14, 15, 10, 8, 11, 10, 32, 0, 0, 0, 0], dtype=float)
_FEWEST_YEARS_FOR_MOVEMENT = 6
_TABLES = ("original", "seasonal", "trend", "irregular", "weights")


@dataclass(frozen=True, eq=False)
class QualityStatistics:
    """One value per series, from 0 to 3; under 1 is acceptable. `q2` is Q without M2.

    M8 to M11 are NaN with under six years or the stable filter, and all are NaN for a constant series.
    """

    m1: Shaped
    m2: Shaped
    m3: Shaped
    m4: Shaped
    m5: Shaped
    m6: Shaped
    m7: Shaped
    m8: Shaped
    m9: Shaped
    m10: Shaped
    m11: Shaped
    q: Shaped
    q2: Shaped


def quality_statistics(result: X11Result) -> QualityStatistics:
    """How well X-11 could tell the components apart."""
    tables = result._tables
    composition = SUM if result.mode == "additive" else PRODUCT
    found = result._panel.compute(
        partial(_from_components, result.period, composition), *(tables[name] for name in _TABLES)
    )
    found["m3"] = (tables["ic_ratio"] * MONTHLY / result.period - 1) / 2
    found["m6"] = np.abs(tables["moving_seasonality_ratio"] - 4) / 2.5
    found["m7"] = seasonality_arrays(result)["m7"]
    names = [f"m{number}" for number in range(1, 12)]
    statistics = np.clip([found[name] for name in names], 0, 3)
    statistics[7:, tables["seasonal_filter"] == "stable"] = np.nan
    statistics[:, np.isnan(found["m7"])] = np.nan

    weights = np.where(np.isnan(statistics[7]), _WEIGHTS_WITHOUT_MOVEMENT[:, None], _WEIGHTS[:, None])
    # M6 asks whether the 3x5 filter suits, so it counts only where that filter was chosen.
    weights[5, tables["_chosen_filter"] != "3x5"] = 0
    q = _weighted_mean(statistics, weights)
    weights[1] = 0
    answers = dict(zip(names, statistics, strict=True), q=q, q2=_weighted_mean(statistics, weights))
    return QualityStatistics(**result._panel.shape_all(answers))


def _weighted_mean(statistics: Floats, weights: Floats) -> Floats:
    return total(np.where(weights > 0, statistics * weights, 0)) / total(weights)


def _from_components(
    period: int,
    composition: Composition,
    _offset: int,
    original: Floats,
    seasonal: Floats,
    trend: Floats,
    irregular: Floats,
    weights: Floats,
) -> dict[str, Floats]:
    modified_irregular = np.where(weights > 0, irregular, composition.neutral)
    modified_original = np.where(weights > 0, original, composition.remove(original, irregular))
    quarter_changes = [
        mean(composition.changes(component, period // 4)) ** 2
        for component in (modified_irregular, trend, seasonal)
    ]
    return {
        "m1": 10 * quarter_changes[0] / sum(quarter_changes),
        "m2": 10 * _stationary_variance_share(modified_irregular, modified_original, trend, composition),
        "m4": _run_statistic(irregular),
        "m5": (_cyclical_dominance(irregular, trend, period, composition) * MONTHLY / period - 0.5) / 5,
        **_seasonal_movement(seasonal - composition.neutral, period),
    }


def _stationary_variance_share(
    irregular: Floats, original: Floats, trend: Floats, composition: Composition
) -> Floats:
    """The irregular's share in the variance of the series around a straight-line trend."""
    if composition is PRODUCT:
        irregular, original, trend = np.log(irregular), np.log(original), np.log(trend)
    time: Floats = (np.arange(len(trend), dtype=np.float64) - (len(trend) - 1) / 2)[:, None]
    stationary = original - time * total(time * trend) / total(time**2)
    return total(irregular**2) / total((stationary - mean(stationary)) ** 2)


def _run_statistic(irregular: Floats) -> Floats:
    """How far the number of rises and falls is from that of white noise, against its 1% limit."""
    length = len(irregular)
    direction = np.sign(np.diff(irregular, axis=0))
    last_move: NDArray[np.intp] = np.maximum.accumulate(np.arange(length - 1)[:, None] * (direction != 0))
    direction = np.take_along_axis(direction, last_move, axis=0)
    runs = 1 + (direction[1:] * direction[:-1] < 0).sum(axis=0)
    return np.abs(3 * runs - 2 * length + 1) / (np.sqrt(1.6 * length - 2.9) * 2.577)


def _cyclical_dominance(irregular: Floats, trend: Floats, period: int, composition: Composition) -> Floats:
    """The span, interpolated, from which on the trend's mean change exceeds the irregular's."""
    ratios = np.array(
        [
            mean(composition.changes(irregular, lag)) / mean(composition.changes(trend, lag))
            for lag in range(1, period + 1)
        ]
    )
    last_noisy = (np.arange(1, period + 1)[:, None] * ~(ratios < 1)).max(axis=0)
    span = np.minimum(last_noisy + 1, period)
    columns = np.arange(len(span))
    at_span, fall = ratios[span - 1, columns], -np.diff(ratios, axis=0)[np.maximum(span - 2, 0), columns]
    crossing = span + (at_span - 1) / fall
    never = (span == period) & ~(fall > 0)
    return np.where(span == 1, crossing.clip(0.5, 1), np.where(never, np.inf, crossing))


def _seasonal_movement(effects: Floats, period: int) -> dict[str, Floats]:
    """M8 to M11: the standardized factors' yearly change and drift, overall and in recent years."""
    length = len(effects)
    if length < _FEWEST_YEARS_FOR_MOVEMENT * period:
        return dict.fromkeys(["m8", "m9", "m10", "m11"], np.full(effects.shape[1], np.nan))
    standard = effects / np.sqrt(mean(effects**2))
    steps = (length - 1 - np.arange(period)) // period
    drift = np.abs(standard[np.arange(period) + steps * period] - standard[:period]) / steps[:, None]
    # The last two years are left out, since their factors come from end weights.
    recent = standard[-6 * period : -2 * period]
    return {
        "m8": 10 * mean(SUM.changes(standard, period)),
        "m9": 10 * mean(drift),
        "m10": 10 * mean(SUM.changes(recent, period)),
        "m11": 10 * mean(SUM.changes(recent, 3 * period)) / 3,
    }
