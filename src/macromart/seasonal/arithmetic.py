"""Sums and averages over blocks: C-ordered arrays of time by series.

With time first, a lag is a contiguous slice and every operation runs across all series at once.
Terms are always added one at a time, in the order the Census program adds them. A series' result is
then the same to the last bit in any batch, and rounding, which can decide what counts as extreme in
a flat stretch, falls as it does in that program.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Below this the Census program takes a number for zero.
NEGLIGIBLE = 3.834e-20
# Variation under this share of a series' size is rounding, not data.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Composition:
    """How components make up a series: as a product or as a sum."""

    combine: np.ufunc
    remove: np.ufunc
    neutral: float

    def changes(self, block: Floats, lag: int = 1) -> Floats:
        """The sizes of the changes over `lag` periods; relative ones in a product."""
        changes = block[lag:] - block[:-lag]
        np.abs(changes, out=changes)
        if self is PRODUCT:
            changes /= block[:-lag]
        return changes


PRODUCT = Composition(np.multiply, np.divide, 1.0)
SUM = Composition(np.add, np.subtract, 0.0)


def total(terms: Floats) -> Floats:
    """The sum over the first axis, from first term to last."""
    if terms.shape[-1] == 1:
        # With a lone series NumPy's reduction would switch to pairwise summation.
        return np.add.accumulate(terms)[-1]
    return np.add.reduce(terms)


def mean(terms: Floats) -> Floats:
    return total(terms) / len(terms)


def moving_average(block: Floats, outer: int, inner: int, step: int = 1) -> Floats:
    """An outer x inner moving average of terms `step` apart, wherever its whole span has data."""
    length = max(len(block) - (outer + inner - 2) * step, 0)
    lag = step * block[0].nbytes
    terms = np.ndarray((outer, inner, length * block.shape[1]), float, block, 0, (lag, lag, block.itemsize))
    result = np.add.reduce(terms, axis=(0, 1))
    result /= outer * inner
    return result.reshape(length, block.shape[1])


def window_totals(block: Floats, width: int, step: int) -> Floats:
    """The sums of `width` consecutive rows, starting every `step` rows."""
    shape, row = (width, (len(block) - width) // step + 1, block.shape[1]), block[0].nbytes
    return total(np.ndarray(shape, float, block, 0, (row, step * row, block.itemsize)))


def season_totals(block: Floats, period: int) -> tuple[Floats, Floats]:
    """Each month's or quarter's sum and its number of years, beginning with the block's first."""
    years, extra = divmod(len(block), period)
    totals = total(block[: years * period].reshape(years, period, -1))
    totals[:extra] += block[years * period :]
    return totals, years + (np.arange(period) < extra).astype(float)[:, None]


def season_means(block: Floats, period: int) -> Floats:
    """The mean of each observation's own month or quarter."""
    totals, years = season_totals(block, period)
    return (totals / years).take(np.arange(len(block)) % period, axis=0)
