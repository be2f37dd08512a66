"""Trimmed means and the weighted median of subgroups' rates (Bryan and Cecchetti 1994)."""

from collections.abc import Sequence

import numpy as np

# Rates that agree to this many decimals are equal; weighted means of equal rates differ in the last bit.
_TIE_DECIMALS = 10
_WEIGHT_TOLERANCE = 1e-12


class RankedRates:
    """Each month's subgroups from the lowest rate to the highest, laid along the weight from 0 to 100%.

    `rates` and `weights` are subgroups by months; a NaN rate is absent. Of equal rates the lighter is higher.
    """

    def __init__(self, rates: np.ndarray, weights: np.ndarray) -> None:
        weights = np.where(np.isnan(rates), 0, weights)
        self._order = np.lexsort((-weights, rates.round(_TIE_DECIMALS)), axis=0)
        self._rates = np.take_along_axis(np.nan_to_num(rates), self._order, axis=0)
        self._weights = np.take_along_axis(weights / weights.sum(axis=0), self._order, axis=0)

    def trimmed_shares(self, lower_pct: float, upper_pct: float) -> np.ndarray:
        """The share of each subgroup's weight that the cuts leave."""
        kept = _kept_weight(self._weights, lower_pct, upper_pct)
        shares = kept / np.where(self._weights > 0, self._weights, 1)
        shares[kept > self._weights - _WEIGHT_TOLERANCE] = 1
        shares[kept < _WEIGHT_TOLERANCE] = 0
        return self._unsort(shares)

    def median_shares(self) -> np.ndarray:
        """1 for the subgroup at which the cumulative weight reaches a half."""
        middle = (self._weights.cumsum(axis=0) >= 0.5 - _WEIGHT_TOLERANCE).argmax(axis=0)
        return self._unsort((np.arange(len(self._weights))[:, None] == middle).astype(float))

    def trimmed_means(self, cuts_pct: Sequence[int]) -> np.ndarray:
        """The mean for every pair of cuts, as lower by upper by months."""
        cuts = np.array(cuts_pct)
        below = np.stack(
            [(_kept_weight(self._weights, 0, 100 - cut) * self._rates).sum(axis=0) for cut in cuts]
        )
        up_to = np.stack([(_kept_weight(self._weights, 0, cut) * self._rates).sum(axis=0) for cut in cuts])
        return (up_to[None] - below[:, None]) / (1 - (cuts[:, None] + cuts)[..., None] / 100)

    def bootstrap_band(self, lower_pct: float, upper_pct: float, draws: int) -> np.ndarray:
        """The 5th and 95th percentile of the trimmed mean over subgroups drawn with replacement."""
        band = np.empty((2, self._rates.shape[1]))
        counts: dict[int, np.ndarray] = {}
        for month, (rates, weights) in enumerate(zip(self._rates.T, self._weights.T, strict=True)):
            rates, weights = rates[weights > 0], weights[weights > 0]
            size = len(rates)
            # The same draws serve every month, so that a new month leaves earlier bands as they were.
            if size not in counts:
                counts[size] = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), draws).T
            drawn = counts[size] * weights[:, None]
            kept = _kept_weight(drawn / drawn.sum(axis=0), lower_pct, upper_pct)
            means = np.sort(rates @ kept / kept.sum(axis=0))
            band[:, month] = np.interp([0.05 * (draws - 1), 0.95 * (draws - 1)], np.arange(draws), means)
        return band

    def _unsort(self, values: np.ndarray) -> np.ndarray:
        original = np.empty_like(values)
        np.put_along_axis(original, self._order, values, axis=0)
        return original


def _kept_weight(weights: np.ndarray, lower_pct: float, upper_pct: float) -> np.ndarray:
    edges = weights.cumsum(axis=0).clip(lower_pct / 100, 1 - upper_pct / 100)
    return np.diff(edges, axis=0, prepend=lower_pct / 100)


def centred_trend(rates: np.ndarray, months: int) -> np.ndarray:
    """The centred 2 x `months` moving average; NaN where it lacks data."""
    trend = np.full(len(rates), np.nan)
    if len(rates) > months:
        weights = np.convolve(np.full(months, 1 / months), [0.5, 0.5])
        trend[months // 2 : -(months // 2)] = np.convolve(rates, weights, "valid")
    return trend
