"""Looking for seasonality in a stationary series: Maravall's QS test and the autoregressive spectrum."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from macromart.periods import MONTHLY, QUARTERLY
from macromart.seasonal.arithmetic import ROUNDING, Floats, mean, total
from macromart.seasonal.panel import Panel, Shaped

_GRID_STEP = 1 / 120
_SEASONAL_POINTS = {MONTHLY: [10, 20, 30, 40, 50], QUARTERLY: [30, 60]}
# The trading-day frequencies of monthly series, and the grid points they stand in for.
_TRADING_DAY_POINTS = {MONTHLY: {42: 0.3482, 52: 0.432}, QUARTERLY: {}}
_FEWEST_FOR_TRADING_DAYS = 61
# The Census program's "six stars" of the 52 that its plot is wide.
_PEAK_SHARE_OF_RANGE = 6 / 52
_SMALLEST_UNEXPLAINED_SHARE = 1e-5


@dataclass(frozen=True, eq=False)
class QSTest:
    """One value per series. A small p-value says that seasonality is there."""

    statistic: Shaped
    p_value: Shaped


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`frequencies` are in cycles per month or quarter; the rest have a value per series and frequency."""

    frequencies: Floats
    decibels: Shaped
    seasonal_peaks: Shaped
    trading_day_peaks: Shaped


def _autocovariances(block: Floats, lags: list[int]) -> Floats:
    """One row per lag; NaN for a series that varies by rounding alone."""
    centred = block - mean(block)
    centred[:, np.abs(centred).max(axis=0) <= ROUNDING * np.abs(block).max(axis=0)] = np.nan
    return np.array([total(centred[lag:] * centred[: len(block) - lag]) for lag in lags]) / len(block)


def qs_test(values: Any, period: int | None = None) -> QSTest:
    """Tests for positive autocorrelation at lags of one and two years. A constant series scores 0.

    `values` are rates of change or differences, in any form that `x11` takes.
    """
    panel = Panel(values, period, None, fewest_years=0)
    panel.require_length(2 * panel.period + 1, "more than 2 years")
    return QSTest(**panel.shape_all(panel.compute(partial(_qs, panel.period), panel.values)))


def _qs(period: int, _offset: int, block: Floats) -> dict[str, Floats]:
    n = len(block)
    covariances = _autocovariances(block, [0, period, 2 * period])
    one_year, two_years = np.fmax(covariances[1:] / covariances[0], 0)
    statistic = n * (n + 2) * (one_year**2 / (n - period) + two_years**2 / (n - 2 * period)) * (one_year > 0)
    # The tail of the chi-squared distribution with two degrees of freedom.
    return {"statistic": statistic, "p_value": np.exp(-statistic / 2)}


def ar_spectrum(values: Any, period: int | None = None) -> Spectrum:
    """The spectrum of an autoregression of order 30 (quarterly: 10), with its visually significant peaks.

    `values` are rates of change or differences, in any form that `x11` takes, and all of them are used.
    A peak lies above the median and above both neighbours by 6/52 of the spectrum's range
    (Soukup and Findley 1999). A constant series has NaN decibels and no peaks.
    """
    panel = Panel(values, period, None, fewest_years=0)
    order = 30 * panel.period // MONTHLY
    panel.require_length(order + 1, f"for an autoregression of order {order}")
    fit = panel.compute(partial(_autoregression, order), panel.values)
    coefficients = np.array([fit[str(lag)] for lag in range(order + 1)])

    def decibels_at(frequencies: Floats) -> Floats:
        response = sum(
            row[:, None] * np.exp(2j * np.pi * lag * frequencies) for lag, row in enumerate(coefficients)
        )
        return 10 * np.log10(fit["variance"][:, None] / np.abs(response) ** 2)

    frequencies = np.linspace(0, 0.5, 61, dtype=np.float64)
    trading_days = _TRADING_DAY_POINTS[panel.period]
    for point, frequency in trading_days.items():
        frequencies[point - 1 : point + 2] = frequency + np.array([-1, 0, 1]) * _GRID_STEP
    decibels = decibels_at(frequencies)

    def peaks(points: list[int]) -> NDArray[np.bool_]:
        height, at = decibels[:, points], frequencies[points]
        base = np.maximum(decibels_at(at - _GRID_STEP), decibels_at(at + _GRID_STEP))
        is_peak = np.zeros(decibels.shape, dtype=bool)
        is_peak[:, points] = (height > np.median(decibels, axis=1, keepdims=True)) & (
            height - base > _PEAK_SHARE_OF_RANGE * np.ptp(decibels, axis=1, keepdims=True)
        )
        return is_peak

    trading_day_peaks = peaks(list(trading_days)) & (fit["length"] >= _FEWEST_FOR_TRADING_DAYS)[:, None]
    index = pd.Index(frequencies, name="frequency")
    return Spectrum(
        frequencies,
        panel.shape(decibels, index),
        panel.shape(peaks(_SEASONAL_POINTS[panel.period]), index),
        panel.shape(trading_day_peaks, index),
    )


def _autoregression(order: int, _offset: int, block: Floats) -> dict[str, NDArray[Any]]:
    """The Yule-Walker lag polynomial by Levinson's recursion, which stops once the fit is all but perfect."""
    covariances = _autocovariances(block, list(range(order + 1)))
    polynomial = np.zeros_like(covariances)
    polynomial[0] = 1
    variance = covariances[0]
    for lag in range(1, order + 1):
        partial_correlation = total(polynomial[:lag] * covariances[lag:0:-1]) / variance
        partial_correlation[variance < _SMALLEST_UNEXPLAINED_SHARE * covariances[0]] = 0
        polynomial[: lag + 1] -= partial_correlation * polynomial[lag::-1]
        variance = variance * (1 - partial_correlation**2)
    answers = {str(lag): row for lag, row in enumerate(polynomial)}
    return answers | {"variance": variance, "length": np.full(block.shape[1], len(block))}
