"""The library's own promises: shapes, batches, degenerate series and bad input."""

import tracemalloc
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata
from support import EXAMPLES

import macromart
from benchmarks.seasonal_series import random_series, yearly_tariff
from macromart.seasonal import (
    SeriesError,
    ar_spectrum,
    panel,
    qs_test,
    quality_statistics,
    seasonality_tests,
    x11,
)

pytestmark = pytest.mark.filterwarnings("error")

MODES = ("multiplicative", "additive", "log_additive")
COMPONENTS = ("seasonal", "adjusted", "trend", "irregular", "weights", "si", "modified_adjusted")
CHOICES = ("seasonal_filter", "trend_filter", "ic_ratio", "moving_seasonality_ratio")
PATTERN = np.array([3, 1, -2, 5, 0, -4, 2, -1, -3, 4, -6, 1.0])


def batch(count, length=130, period=12):
    rng = np.random.default_rng(count)
    return np.array([random_series(rng, length, period) for _ in range(count)])


def everything(values, period, mode):
    result = x11(values, period, 3, mode)
    answers = {name: getattr(result, name) for name in COMPONENTS + CHOICES}
    changes = np.diff(values)
    for more in (
        seasonality_tests(result),
        quality_statistics(result),
        qs_test(changes, period),
        ar_spectrum(changes, period),
    ):
        answers |= {field.name: getattr(more, field.name) for field in fields(more)}
    del answers["frequencies"]
    return answers


def test_belarus_gdp_has_the_published_weights_and_modified_series():
    table = pd.read_csv(EXAMPLES / "series" / "belarus_gdp" / "data.csv")
    result = macromart.x11(pd.Series(table["value"].to_numpy(), pd.PeriodIndex(table["period"], freq="Q")))

    reduced = {str(quarter): round(weight, 3) for quarter, weight in result.weights.items() if weight < 1}
    assert reduced == {
        **dict.fromkeys(["1999Q2", "1999Q3", "2006Q4", "2011Q2", "2012Q4", "2013Q1"], 0),
        "1996Q3": 0.788,
        "1996Q4": 0.745,
        "2000Q1": 0.876,
        "2002Q1": 0.332,
        "2008Q2": 0.173,
        "2012Q2": 0.924,
    }
    assert result.modified_adjusted.round().tail(6).tolist() == [40150, 40686, 39733, 39759, 40018, 40215]
    assert round(100 * result.adjusted.pct_change()["2013Q1"], 2) == 9.13
    assert result.irregular[["2012Q4", "2013Q1"]].round(3).tolist() == [0.961, 1.042]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("period", [12, 4])
def test_a_series_result_is_the_same_to_the_bit_in_any_batch(monkeypatch, period, mode):
    values = batch(24, period=period)
    values[3] = 100.1
    values[4] = np.resize(100 + PATTERN[:period], 130)
    values[5] = yearly_tariff(np.random.default_rng(0), 130, period)
    values[6, :17] = values[7, -30:] = np.nan
    together = everything(values, period, mode)
    alone = [everything(series, period, mode) for series in values]
    monkeypatch.setattr(panel, "BLOCK_VALUES", 300)
    in_small_blocks = everything(np.asfortranarray(values[::-1]), period, mode)
    for name, answer in together.items():
        assert_array_equal(answer, [single[name] for single in alone], err_msg=name)
        assert_array_equal(answer, in_small_blocks[name][::-1], err_msg=name)


@pytest.mark.parametrize("mode", MODES)
def test_a_constant_is_its_own_trend_and_has_no_seasonality(mode):
    answers = everything(np.full(100, 100.1), 12, mode)
    neutral = 0 if mode == "additive" else 1
    expected = {"seasonal": neutral, "irregular": neutral, "adjusted": 100.1, "trend": 100.1, "weights": 1}
    for name, value in expected.items():
        assert_array_equal(answers[name], value, err_msg=name)
    assert (answers["combined"], answers["p_value"]) == ("not_present", 1)
    assert np.isnan([answers[name] for name in ("stable_p", "kruskal_wallis_p", "moving_p", "q", "m1")]).all()
    assert not answers["seasonal_peaks"].any()


def test_variation_by_rounding_alone_is_not_seasonality():
    steady_rate = np.resize([100.3, np.nextafter(100.3, 200), 100.3, 100.3], 120)
    for mode in MODES:
        assert seasonality_tests(x11(steady_rate, mode=mode)).combined == "not_present"
    assert qs_test(steady_rate).statistic == 0


@pytest.mark.parametrize("mode", MODES)
def test_a_noise_free_pattern_is_removed_and_found_present(mode):
    result = x11(np.tile(100 + PATTERN, 10), mode=mode)
    assert_allclose(result.adjusted, result.adjusted[0], rtol=1e-12)
    assert seasonality_tests(result).combined == "present"


def test_tied_si_ratios_share_their_mean_rank():
    result = x11(np.where(np.arange(360) < 30, 100.0, 110.0))
    assert len(np.unique(result.si)) < 300
    rank_sums = rankdata(result.si).reshape(30, 12).sum(axis=0)
    expected = 12 * (rank_sums**2 / 30).sum() / (360 * 361) - 3 * 361
    assert seasonality_tests(result).kruskal_wallis == pytest.approx(expected)


@pytest.mark.parametrize(
    ("index", "period", "start"),
    [
        (pd.period_range("2001-05", periods=70, freq="M"), 12, 5),
        (pd.period_range("2001Q3", periods=70, freq="Q"), 4, 3),
        (pd.period_range("2001Q1", periods=70, freq="Q-MAR"), 4, 1),
        (pd.date_range("2001-11", periods=70, freq="MS"), 12, 11),
        (pd.date_range("2001-02", periods=70, freq="ME", tz="Asia/Almaty"), 12, 2),
        (pd.date_range("2001-04", periods=70, freq="QS"), 4, 2),
        (pd.date_range("2001-12", periods=70, freq="QE"), 4, 4),
        (pd.Index(pd.date_range("2001-07", periods=70, freq="QS").date), 4, 3),
        (pd.Index([f"row {number}" for number in range(70)]), 12, 1),
        (pd.period_range("2001-05", periods=70, freq="M").astype(str), 12, 5),
        (pd.period_range("2001Q3", periods=70, freq="Q").strftime("%Y-Q%q"), 4, 3),
        (pd.RangeIndex(70), 12, 1),
    ],
)
def test_a_series_takes_its_calendar_from_its_index_and_comes_back_as_a_series(index, period, start):
    values = batch(1, 70, period)[0]
    result, expected = x11(pd.Series(values, index, name="bread")), x11(values, period, start)
    assert (result.period, result.start) == (period, start)
    for name in COMPONENTS:
        pd.testing.assert_series_equal(
            getattr(result, name), pd.Series(getattr(expected, name), index, name="bread"), check_exact=True
        )


def test_each_column_of_a_frame_is_adjusted_over_its_own_span():
    frame = pd.DataFrame(batch(3).T, pd.period_range("2010-04", periods=130, freq="M"), ["a", "b", "c"])
    frame.loc[:"2011-08", "b"] = frame.loc["2019-03":, "c"] = np.nan
    result = x11(frame.astype("Float64"))
    for name, column in frame.items():
        alone = x11(column.dropna())
        pd.testing.assert_series_equal(result.adjusted[name], alone.adjusted.reindex(frame.index))
        assert result.seasonal_filter[name] == alone.seasonal_filter
        assert seasonality_tests(result).moving_f[name] == seasonality_tests(alone).moving_f
        assert quality_statistics(result).q[name] == quality_statistics(alone).q
        changes = column.diff().dropna()
        assert qs_test(frame.diff()).statistic[name] == qs_test(changes).statistic
        pd.testing.assert_series_equal(
            ar_spectrum(frame.diff()).decibels[name], ar_spectrum(changes).decibels
        )


def test_the_input_is_neither_changed_nor_shared():
    values = batch(2)
    result = x11(values)
    assert_array_equal(values, batch(2))
    values[:] = 1
    assert_array_equal(result.original, batch(2))


def test_lists_integers_and_masks_are_accepted():
    counts = (100 * batch(1)[0]).astype(int)
    assert_array_equal(x11(counts.tolist()).trend, x11(counts.astype(float)).trend)
    masked = np.ma.array(counts, mask=np.arange(130) < 12)
    assert_array_equal(x11(masked).trend[12:], x11(counts[12:]).trend)


def test_working_memory_does_not_grow_with_the_batch(monkeypatch):
    monkeypatch.setattr(panel, "BLOCK_VALUES", 10_000)
    values = np.tile(batch(10), (300, 1))
    tracemalloc.start()
    result = x11(values)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak - kept < result.trend.nbytes


def test_a_quarterly_spectrum_peaks_at_the_seasonal_frequencies_that_are_there():
    rng, time = np.random.default_rng(0), np.arange(120)
    waves = np.array([np.cos(np.pi * time / 2), np.cos(np.pi * time)])
    spectrum = ar_spectrum(waves + rng.normal(0, 0.1, waves.shape), 4)
    assert [spectrum.frequencies[peaks].tolist() for peaks in spectrum.seasonal_peaks] == [[0.25], [0.5]]
    assert not spectrum.trading_day_peaks.any()


def with_value(value):
    frame = pd.DataFrame(batch(2).T, pd.date_range("2010-01", periods=130, freq="MS"), ["bread", "milk"])
    frame.loc["2012-03-01", "milk"] = value
    return frame


GOOD = with_value(100.0)


@pytest.mark.parametrize(
    ("values", "arguments", "message"),
    [
        (with_value(np.nan), {}, "Series 'milk' has no value at 2012-03. Fill the gap"),
        (with_value(np.inf), {}, "Series 'milk' is infinite at 2012-03"),
        (with_value(0), {}, "Series 'milk' is not positive at 2012-03.*additive"),
        (with_value(-1).to_numpy().T, {"mode": "log-additive"}, "row 1 is not positive at position 26"),
        (GOOD.assign(milk=np.nan), {}, "Series 'milk' has 0 observations and needs 36"),
        (GOOD.assign(milk="dear"), {}, "not a table of real numbers"),
        (GOOD.reset_index(), {}, "Put dates in the index"),
        (GOOD["milk"].head(35), {}, "Series 'milk' has 35 observations and needs 36"),
        (GOOD.to_numpy(), {}, "transpose"),
        (GOOD.drop("2013-05-01"), {}, "goes from 2013-04-01.* to 2013-06-01"),
        (GOOD[::-1], {}, "sort it"),
        (GOOD.set_axis(pd.date_range("2010", periods=130, freq="D")), {}, "consecutive months or quarters"),
        (GOOD.set_axis(pd.period_range("1890", periods=130, freq="Y")), {}, "consecutive months or quarters"),
        (GOOD.set_axis([pd.NaT, *GOOD.index[1:]]), {}, "missing date"),
        (GOOD, {"period": 4}, "index is monthly"),
        (GOOD, {"start": 2}, "index is monthly with start=1"),
        (GOOD[[]], {}, "no series"),
        ([], {}, "0 observations"),
        ([[1] * 40, [1] * 50], {}, "pad series of different lengths"),
        (np.ones(40) * 1j, {}, "complex"),
        (np.ones((2, 2, 40)), {}, "3 dimensions"),
        (np.ones(40), {"period": 7}, "period is 7"),
        (np.ones(40), {"period": 4, "start": 5}, "start is 5"),
        (np.ones(40), {"mode": "pseudo"}, "mode is 'pseudo'. Use one of"),
        (np.ones(40), {"seasonal_filter": "3x7"}, "seasonal_filter is '3x7'"),
        (np.ones(40), {"trend_filter": 12}, "odd integer"),
        (np.ones(40), {"trend_filter": 41}, "needs 41"),
        (np.ones(40), {"sigma_limits": (2.5, 1.5)}, "sigma_limits"),
        (np.ones(40), {"sigma_limits": 2}, "sigma_limits"),
    ],
)
def test_bad_input_is_named_with_its_remedy(values, arguments, message):
    with pytest.raises(SeriesError, match=message):
        x11(values, **arguments)


def test_the_residual_checks_refuse_series_that_are_too_short():
    with pytest.raises(SeriesError, match="needs 25"):
        qs_test(np.arange(24))
    with pytest.raises(SeriesError, match="needs 31"):
        ar_spectrum(np.arange(30))
