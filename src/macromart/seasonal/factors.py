"""Seasonal factors from SI ratios: the seasonal moving averages, and the choice among them."""

from functools import cache, lru_cache, reduce
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from macromart.seasonal.arithmetic import (
    NEGLIGIBLE,
    Composition,
    Floats,
    moving_average,
    season_means,
    total,
)

SEASONAL_FILTERS = ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
# With fewer years of SI ratios, every filter gives way to the stable one.
FEWEST_YEARS = 5
FEWEST_YEARS_3X15 = 20


class _EndFilter(NamedTuple):
    """Each weight with the years it applies to, counted from the series' end, and the weights' sum."""

    terms: list[tuple[float, list[int]]]
    divisor: float


def _by_year(*weights: float) -> _EndFilter:
    return _EndFilter([(weight, [year]) for year, weight in enumerate(weights)], reduce(add, weights))


def _end_3x15(recent: list[float], flat_years: int, last: float) -> _EndFilter:
    return _by_year(*recent, *[0.06667] * flat_years, 0.04444, last)


# The Census Bureau's end weights, for the last year, the one before it, and so on.
_END_FILTERS = {
    "3x1": [_by_year(0.61, 0.39)],
    "3x3": [
        _EndFilter([(11, [0, 1]), (5, [2])], 27),
        _EndFilter([(0.7, [0, 2]), (1, [1]), (0.3, [3])], 2.7),
    ],
    "3x5": [
        _EndFilter([(17, [0, 1, 2]), (9, [3])], 60),
        _EndFilter([(15, [0, 1, 2]), (11, [3]), (4, [4])], 60),
        _EndFilter([(9, [0]), (13, [1, 2, 3]), (8, [4]), (4, [5])], 60),
    ],
    "3x9": [
        _by_year(0.246, 0.221, 0.197, 0.173, 0.112, 0.051),
        _by_year(0.208, 0.192, 0.176, 0.160, 0.144, 0.092, 0.028),
        _by_year(0.173, 0.163, 0.154, 0.143, 0.133, 0.123, 0.079, 0.032),
        _by_year(0.141, 0.137, 0.132, 0.128, 0.123, 0.117, 0.113, 0.075, 0.034),
        _by_year(0.084, 0.120, 0.118, 0.117, 0.116, 0.114, 0.113, 0.111, 0.073, 0.034),
    ],
    "3x15": [
        _end_3x15([0.16] * 5, 2, 0.02222),
        _end_3x15([0.14667] * 5, 3, 0.0222),
        _end_3x15([0.13333] * 5, 4, 0.02223),
        _end_3x15([0.12] * 5, 5, 0.02221),
        _end_3x15([0.10667] * 5, 6, 0.02219),
        _end_3x15([0.09333] * 5, 7, 0.02222),
        _end_3x15([0.08] * 5, 8, 0.0222),
        _end_3x15([0.04889] + [0.07111] * 4, 9, 0.0222),
    ],
}


@cache
def _end_plan(name: str) -> tuple[list[list[int]], NDArray[np.intp], Floats, Floats]:
    """A filter's end weights as arrays, so that all its ends are computed together.

    Returns the groups of years that share a weight; each term's source (a year, or after the years a
    group) and weight, by term and end; and each end's divisor.
    """
    end_filters = _END_FILTERS[name]
    singles = [[year] for year in range(2 * len(end_filters))]
    groups = [years for end in end_filters for _, years in end.terms if len(years) > 1]
    shape = (max(len(end.terms) for end in end_filters), len(end_filters))
    sources, weights = np.zeros(shape, dtype=np.intp), np.zeros((*shape, 1, 1))
    for column, end in enumerate(end_filters):
        for row, (weight, years) in enumerate(end.terms):
            sources[row, column], weights[row, column] = (singles + groups).index(years), weight
    return groups, sources, weights, np.array([end.divisor for end in end_filters])[:, None, None]


@lru_cache(maxsize=256)
def _edge_rows(length: int, period: int, years: int) -> NDArray[np.intp]:
    """Row y holds the times of the y-th year from the start, then those of the y-th year from the end."""
    from_start = np.arange(years * period).reshape(years, period)
    return np.concatenate([from_start, length - 1 - from_start], axis=1)


def _smooth_years(si: Floats, period: int, name: str) -> Floats:
    """Each month's or quarter's moving average over the years; its mean where the filter lacks years."""
    length, half = len(si), len(_END_FILTERS[name])
    smooth = season_means(si, period) if length < 2 * half * period else np.empty_like(si)
    outer, inner = (1, 3) if name == "3x1" else (3, 2 * half - 1)
    smooth[half * period : -half * period] = moving_average(si, outer, inner, period)
    rows = _edge_rows(length, period, 2 * half)
    groups, sources, weights, divisors = _end_plan(name)
    edges = si.take(rows, axis=0, mode="clip")
    sums = np.concatenate([edges, [total(edges[years]) for years in groups]]) if groups else edges
    terms = sums.take(sources, axis=0)
    terms *= weights
    ends = total(terms) / divisors
    if length >= 2 * half * period:
        smooth[rows[:half]] = ends
    else:
        is_reached = (rows[half:] >= 0) & (rows[half:] < length)
        smooth[rows[:half][is_reached]] = ends[is_reached]
    if name == "3x15":
        is_short = np.arange(length) % period + (FEWEST_YEARS_3X15 - 1) * period >= length
        smooth[is_short] = season_means(si, period)[is_short]
    return smooth


def seasonal_factors(si: Floats, period: int, name: str, composition: Composition) -> Floats:
    """The smoothed SI ratios, centred so that any year of them about cancels out."""
    if name == "stable" or len(si) < FEWEST_YEARS * period:
        factors = season_means(si, period)
    else:
        factors = _smooth_years(si, period, name)
    half = period // 2
    level = moving_average(factors, 2, period)
    head, tail = (level[half:period], level[-period:-half]) if name == "stable" else (level[0], level[-1])
    composition.remove(factors[:half], head, out=factors[:half])
    composition.remove(factors[half:-half], level, out=factors[half:-half])
    composition.remove(factors[-half:], tail, out=factors[-half:])
    return factors


@cache
def _length_corrections(changes: int) -> tuple[float, float]:
    """Lothian's factors for the mean changes of irregular and seasonal in a short run of years."""
    short = {2: (1.0, 1.0), 3: (1.02584, 3.0), 4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}
    return short.get(changes) or (
        changes * 12.247449 / (73.239334 + (changes - 6) * 12.247449),
        changes * 1.732051 / (8.485281 + (changes - 6) * 1.732051),
    )


@lru_cache(maxsize=256)
def _change_weights(length: int, period: int) -> Floats:
    changes = (length - 1 - np.arange(length - period) % period) // period
    return np.array([_length_corrections(count) for count in changes.tolist()]).T[:, :, None].copy()


def moving_seasonality_ratio(si: Floats, period: int, composition: Composition) -> Floats:
    """The global I/S ratio (D9A): the irregular's year-to-year change over the seasonal's."""
    p = period
    before = (si[:p] + si[p : 2 * p] + si[2 * p : 3 * p]) / 3
    after = (si[-p:] + si[-2 * p : -p] + si[-3 * p : -2 * p]) / 3
    seasonal = moving_average(np.concatenate([before] * 3 + [si] + [after] * 3), 1, 7, p)
    irregular_weights, seasonal_weights = _change_weights(len(si), p)
    noise = total(composition.changes(composition.remove(si, seasonal), p) * irregular_weights)
    drift = total(composition.changes(seasonal, p) * seasonal_weights)
    return np.where((noise <= 999 * drift) & (np.abs(drift) >= NEGLIGIBLE), noise / drift, 999.99)


def choose_filters(
    si: Floats, period: int, offset: int, ratio: Floats, composition: Composition
) -> NDArray[np.str_]:
    """Each series' filter by its moving seasonality ratio over whole years, or "" if that never decides.

    `ratio` is that of the whole span. Between the filters' ranges, the last year is dropped and the
    ratio taken again.
    """
    chosen = np.full(si.shape[1], "", dtype="U6")
    undecided = np.arange(si.shape[1])
    whole_years = len(si) - (offset + len(si)) % period
    for length in range(whole_years, FEWEST_YEARS * period - 1, -period):
        if length < len(si):
            ratio = moving_seasonality_ratio(si[:length].take(undecided, axis=1), period, composition)
        chosen[undecided[ratio <= 2.5]] = "3x3"
        chosen[undecided[(ratio >= 3.5) & (ratio <= 5.5)]] = "3x5"
        chosen[undecided[ratio >= 6.5]] = "3x9"
        undecided = np.flatnonzero(chosen == "")
        if not undecided.size:
            break
    return chosen
