import runpy

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import ROOT

from macromart.series import unit_root_tests
from macromart.series.hegy import QUANTILES_FILE, hegy_p_value, hegy_regression, statistic_names
from macromart.series.unit_roots import suggested_differencing


def seasonal_walks(seed, count, years, period):
    return np.random.default_rng(seed).normal(size=(count, years, period)).cumsum(axis=1).reshape(count, -1)


@pytest.mark.parametrize("period", [4, 12])
def test_hegy_equals_least_squares_on_the_factors_of_the_seasonal_difference(period):
    y = pd.Series(seasonal_walks(1, 1, 15, period)[0])

    def without(factor):
        """y filtered by (1 - L^s) / factor(L)."""
        weights, _ = np.polynomial.polynomial.polydiv([1, *[0] * (period - 1), -1], factor)
        return sum(weight * y.shift(lag) for lag, weight in enumerate(weights))

    columns = [without([1, -1]).shift(1), -without([1, 1]).shift(1)]
    for k in range(1, period // 2):
        pair = without([1, -2 * np.cos(2 * np.pi * k / period), 1])
        columns += [pair.shift(1), pair.shift(2)]
    change = y.diff(period)
    x = np.column_stack(
        [*columns, change.shift(1), change.shift(2), y.index, np.eye(period)[y.index % period]]
    )
    fit = sm.OLS(change.to_numpy(), x, missing="drop").fit()
    parts = [*(slice(k, k + 2) for k in range(2, period, 2)), slice(1, period)]
    expected = [*fit.tvalues[:2], *(fit.f_test(np.eye(x.shape[1])[part]).fvalue for part in parts)]
    assert hegy_regression(y.to_numpy()[None], period, "cts", 2)[0][0] == pytest.approx(expected)


@pytest.mark.parametrize(("period", "years", "deterministic"), [(4, 14, "cts"), (4, 6, "c"), (12, 12, "cs")])
def test_p_values_reject_a_true_null_at_their_level(period, years, deterministic):
    statistics, _ = hegy_regression(seasonal_walks(2, 1000, years, period), period, deterministic, 0)
    for name, draws in zip(statistic_names(period), statistics.T, strict=True):
        p_values = [hegy_p_value(draw, name, period, deterministic, years * period) for draw in draws]
        assert np.mean(np.less(p_values, 0.05)) == pytest.approx(0.05, abs=0.022)


def test_the_script_reproduces_the_stored_table():
    stored = pd.read_csv(ROOT / QUANTILES_FILE).query("frequency == 4 and years == 5")
    simulated = runpy.run_path(str(ROOT / "seeds" / "series" / "simulate_hegy.py"))["simulate"](4, 5)
    pd.testing.assert_frame_equal(simulated, stored, check_dtype=False, atol=2e-4)


@pytest.mark.parametrize("expected", [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_the_suggested_differencing_is_mostly_the_true_one(expected):
    values = np.random.default_rng(3).normal(size=(9, 40, 4))
    values = (values.cumsum(axis=1) if expected[1] else values).reshape(9, -1)
    values = values.cumsum(axis=1) if expected[0] else values
    suggestions = [suggested_differencing(unit_root_tests(row, 4)) for row in values]
    assert suggestions.count(expected) > len(values) / 2


def test_lags_can_be_fixed_and_too_little_data_gives_no_test():
    values = seasonal_walks(4, 1, 15, 4)[0]
    assert {row.lags for row in unit_root_tests(values, 4, hegy_lags=3) if row.test == "hegy"} == {3}
    assert unit_root_tests(values[:16], 4) == []
    assert unit_root_tests(np.where(np.arange(60) == 30, 9.0, 5.0), 4) == []
