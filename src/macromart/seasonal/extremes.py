"""Extreme values: their weights, and the SI ratios that replace them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from macromart.seasonal.arithmetic import NEGLIGIBLE, Floats, season_totals, total, window_totals

_WINDOW_YEARS = 5
_NEIGHBOURS = 4


class _Windows(NamedTuple):
    """The moving five-year spans over which the irregular's standard deviation is taken."""

    period: int
    spans: list[slice]
    covers: Floats  # windows by time: 1 inside the span
    judge: NDArray[np.intp]  # for each time, the window that it is judged by


@lru_cache(maxsize=256)
def _windows(length: int, period: int, offset: int) -> _Windows:
    """Calendar years; the first and the last window hold five whole ones and any part year beyond."""
    years = (np.arange(length) + offset) // period
    width = _WINDOW_YEARS * period
    first_whole, after_whole = -offset % period, length - (offset + length) % period
    count = int(years[-1]) + 2 - _WINDOW_YEARS
    if after_whole - first_whole < width or count == 1:
        spans = [slice(0, length)]
    else:
        starts = [year * period - offset for year in range(1, count - 1)]
        spans = [
            slice(0, first_whole + width),
            *(slice(start, start + width) for start in starts),
            slice(after_whole - width, length),
        ]
    covers = np.zeros((len(spans), length))
    for window, span in enumerate(spans):
        covers[window, span] = 1
    return _Windows(period, spans, covers, np.clip(years - _WINDOW_YEARS // 2, 0, len(spans) - 1))


def _sigmas(squares: Floats, is_kept: NDArray[np.bool_] | None, windows: _Windows) -> Floats:
    """Each window's root mean square of the values kept. Where it is nil, nothing counts as extreme."""
    if is_kept is None:
        counts = windows.covers.sum(axis=1, keepdims=True)
    else:
        kept = is_kept.astype(float)
        squares, counts = squares * kept, windows.covers @ kept
    spans, period = windows.spans, windows.period
    sums = np.empty((len(spans), squares.shape[1]))
    for window in {0, len(spans) - 1}:
        sums[window] = total(squares[spans[window]])
    if len(spans) > 2:
        sums[1:-1] = window_totals(squares[spans[1].start : spans[-2].stop], _WINDOW_YEARS * period, period)
    sigmas = np.sqrt(sums / counts)
    sigmas[~(sigmas >= NEGLIGIBLE)] = np.inf
    return sigmas


def _graduate(distance: Floats, was_kept: NDArray[np.bool_], limits: tuple[float, float]) -> Floats:
    lower, upper = limits
    weights = upper - distance
    weights /= upper - lower
    weights.clip(0, 1, out=weights)
    # What the first pass threw out comes back only with a part weight, never with a full one.
    weights[~was_kept & (distance <= lower)] = 0
    return weights


def extreme_weights(deviation: Floats, period: int, offset: int, limits: tuple[float, float]) -> Floats:
    """Weights (B17, C17) that fall from 1 to 0 as the irregular's deviation passes between the limits.

    A first pass finds the values beyond the upper limit; the second measures sigma without them.
    """
    windows = _windows(len(deviation), period, offset)
    size = np.abs(deviation)
    squares = size * size
    is_kept = size / _sigmas(squares, None, windows).take(windows.judge, axis=0) <= limits[1]
    distance = size / _sigmas(squares, is_kept, windows).take(windows.judge, axis=0)
    weights = _graduate(distance, is_kept, limits)

    # The Census program goes year by year, and a value that regains some weight counts in the later
    # years' sigma. That takes narrow limits, so only the series it happens to are redone in that order.
    has_moved = is_kept != _still_counts(weights, distance, is_kept, limits[1])
    if has_moved.any():
        columns = np.flatnonzero(has_moved.any(axis=0))
        weights[:, columns] = _weights_year_by_year(
            size.take(columns, axis=1), is_kept.take(columns, axis=1), windows, limits
        )
    return weights


def _still_counts(
    weights: Floats, distance: Floats, was_kept: NDArray[np.bool_], upper: float
) -> NDArray[np.bool_]:
    return (weights > 0) | (was_kept & (distance > upper))


def _weights_year_by_year(
    size: Floats, is_kept: NDArray[np.bool_], windows: _Windows, limits: tuple[float, float]
) -> Floats:
    weights = np.empty_like(size)
    for window, span in enumerate(windows.spans):
        alone = windows._replace(spans=[span], covers=windows.covers[window : window + 1])
        rows = windows.judge == window
        distance = size[rows] / _sigmas(size * size, is_kept, alone)
        weights[rows] = _graduate(distance, is_kept[rows], limits)
        is_kept[rows] = _still_counts(weights[rows], distance, is_kept[rows], limits[1])
    return weights


def _neighbour_steps(later: int, earlier: int) -> list[int]:
    """The four neighbours, as steps along a month's full-weight values from the first later one."""
    return [*range(later), *range(-1, -1 - earlier, -1), *range(later, _NEIGHBOURS)][:_NEIGHBOURS]


_STEPS = np.array([[_neighbour_steps(later, earlier) for earlier in range(5)] for later in range(3)]).T


def replace_extremes(si: Floats, weights: Floats, period: int) -> Floats:
    """SI ratios with each one of less than full weight averaged with four of full weight (B4, B9).

    The four are of the same month: two on each side where there are two, and the four outermost for the
    first two and the last two years. A month without four takes its mean instead.
    """
    length, count = si.shape
    years, lanes = -(-length // period), period * count
    # A lane is one month of one series; `is_full` lists lane after lane, year by year.
    is_full = np.zeros((years * period, count), dtype=bool)
    np.equal(weights, 1, out=is_full[:length])
    is_full = is_full.reshape(years, lanes).T.ravel()
    full = np.flatnonzero(is_full)
    others = np.flatnonzero(~is_full)
    lane = others // years
    year = others - lane * years
    lane_ends = np.cumsum(years - np.bincount(lane, minlength=lanes))
    rank = others - np.arange(len(others))

    place = year * lanes + lane
    is_observed = place < si.size
    lane, year, rank, place = lane[is_observed], year[is_observed], rank[is_observed], place[is_observed]
    begin, end = np.concatenate([[0], lane_ends])[lane], lane_ends[lane]
    rank = np.where(year < 2, begin, np.where(place + 2 * lanes >= si.size, end, rank))
    later = np.minimum(end - rank, 2)
    earlier = np.minimum(rank - begin, _NEIGHBOURS - later)

    replaced = si.copy()
    values, weight = replaced.ravel(), weights.take(place)
    if full.size:
        neighbours = full.take(rank + _STEPS[:, earlier, later], mode="clip")
        neighbour_lane = neighbours // years
        average = weight * values[place]
        for neighbour in values.take((neighbours - neighbour_lane * years) * lanes + neighbour_lane):
            average += neighbour
        values[place] = average / (_NEIGHBOURS + weight)
    is_sparse = end - begin < _NEIGHBOURS
    if is_sparse.any():
        totals, counts = season_totals(si, period)
        values[place[is_sparse]] = (totals / counts).take(lane[is_sparse])
    return replaced
