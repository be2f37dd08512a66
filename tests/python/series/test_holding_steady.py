"""What a release holds: the method, the coefficients and the factors."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from series.runs import AIRLINE, NO_SEARCH, adjust, both_engines, both_methods, case, codes
from series.synthetic import scaled, seasonal_series
from statsmodels.datasets import macrodata

from macromart.series.assessment import select

DATA = case("stock")[:"2019-12"]
CONSTANT = {"x13": {"regression.variables": "const"}}
FIGURES = ["adjusted", "trend", "seasonal", "calendar", "irregular", "corrected", "is_outlier"]


def published(result):
    return result.candidates.query("is_selected").set_index(["series", "period"])[FIGURES]


@pytest.mark.parametrize(
    "settings",
    [
        {**AIRLINE, "trading_days": "stock", "method": "x11_arima", "contaminated": "flagged"},
        {**AIRLINE, "engine": "native", "force_totals": True, "totals": {"sum": ["y", "z"]}},
    ],
)
def test_a_years_walk_under_current_revises_nothing_and_applies_the_projected_factors(settings):
    data = scaled(DATA, 1.1, "2019-04", "2019-04").to_frame()
    if "totals" in settings:
        data["z"] = case("plain")
    first = released = adjust(data[:"2018-12"], **settings, refresh="current")
    for month in data["2019-01":].index:
        result = adjust(data[:month], **settings, refresh="current", released=released)
        before = published(released)
        pd.testing.assert_frame_equal(published(result).loc[before.index], before, check_exact=True)
        assert "factors_not_released" not in codes(result)
        released = result
    projected = first.forecast.query("series == 'y'")["seasonal"].to_numpy()
    assert list(released.adjusted["y"][-12:]) == list(data["y"][-12:] / projected)


def test_current_says_where_it_has_no_factors_and_where_the_original_changed():
    released = adjust(DATA[:"2018-06"], method="x11")
    revised = scaled(DATA, 1.05, "2015-03", "2015-03")
    result = adjust(revised, method="x11", refresh="current", released=released)
    ratio = (result.adjusted / released.adjusted).dropna()
    assert ratio["2015-03"] == pytest.approx(1.05) and set(ratio.drop(pd.Period("2015-03"))) == {1}
    messages = result.problems.set_index("code")["message"]
    assert "no factors for 2019-07" in messages["factors_not_released"]
    assert "2015-03" in messages["original_revised"]


def test_current_holds_its_figures_when_the_engine_fails_and_lets_go_when_the_settings_turn():
    released = adjust(DATA[:-1], **NO_SEARCH, method="seats")
    failed = adjust(DATA, **NO_SEARCH, refresh="current", released=released, x13={"estimate.wrong": 1})
    assert failed.adjusted[:-1].equals(released.adjusted) and "plain_x11_used" not in codes(failed)
    turned = adjust(DATA, **NO_SEARCH, method="x11_arima", refresh="current", released=released)
    assert turned.quality["method"].item() == "x11_arima" and "factors_not_released" in codes(
        turned, "warning"
    )


@both_engines
@both_methods
def test_fixed_model_holds_every_coefficient(engine, method):
    outliers = ["RP 2014-02 to 2014-06", "LS 2016-05", "SB 2015-01"]
    settings = AIRLINE | {"engine": engine, "method": method, "outliers": outliers, "moving_holidays": []}
    released = adjust(DATA[:-9], **settings)
    assert "td" in released.models["variables"].item()
    then = released.coefficients.set_index("term")["coefficient"].sort_index()

    def now(policy):
        result = adjust(DATA, **settings, refresh=policy, released=released)
        assert result.models["refresh"].item() == policy
        assert set(result.outliers.query("source == 'fixed'")["outlier_type"]) == {"RP", "LS", "SB"}
        return result.coefficients.set_index("term")["coefficient"][then.index]

    assert list(now("fixed_model")) == pytest.approx(list(then), abs=1e-10)
    assert np.abs(now("parameters") - then).max() > 1e-3


def test_a_release_without_coefficients_says_that_they_are_estimated_again():
    released = adjust(DATA[:-1], **NO_SEARCH, method="seats")
    released = replace(released, coefficients=released.coefficients[:0])
    result = adjust(DATA, **NO_SEARCH, refresh="fixed_model", released=released)
    assert "coefficients_not_held" in codes(result, "warning")
    assert result.models["refresh"].item() == "parameters"


def test_a_calendar_effect_goes_when_the_settings_drop_it():
    released = adjust(DATA[:-9], **AIRLINE, method="seats", moving_holidays=[])
    result = adjust(DATA, **NO_SEARCH, refresh="parameters", released=released)
    assert "td" in released.models["variables"].item() and "td" not in str(result.models["variables"].item())


def figures(revision, is_seasonal=False):
    return {"mean_revision_pct": revision, "flagged_count": 0, "has_residual_seasonality": is_seasonal}


@pytest.mark.parametrize(
    ("seats", "method", "words"),
    [
        (figures(1.4), "seats", "not clearly above"),
        (figures(1.6), "x11_arima", "loses by a clear margin"),
        (figures(0.5, is_seasonal=True), "x11_arima", "fails a check"),
        (None, "x11_arima", "fails a check"),
        (figures(np.nan), "seats", "passes its checks"),
    ],
)
def test_a_released_method_changes_only_for_a_reason_that_is_given(seats, method, words):
    candidates = {"x11_arima": figures(1.0)} | ({"seats": seats} if seats else {})
    selected, reason = select(candidates, released="seats")
    assert selected == method and words in reason


def test_a_series_released_without_seasons_is_adjusted_once_it_has_them():
    data = seasonal_series(5, 10)
    released = adjust(data, method="none")
    result = adjust(data, **NO_SEARCH, released=released)
    assert result.quality["method"].item() != "none" and "fails a check" in result.quality["reason"].item()


@pytest.mark.parametrize("policy", ["current", "fixed_model"])
def test_differences_are_not_held_across_a_change_of_unit(policy):
    settings = NO_SEARCH | {"transform": "none", "method": "x11_arima", "outliers": ["LS 2016-05"]}
    released = adjust(1000 * DATA[:-1], **settings)
    result = adjust(DATA, **settings, refresh=policy, released=released)
    assert list(result.adjusted) == pytest.approx(list(adjust(DATA, **settings).adjusted), rel=1e-5)
    assert {"factors_not_released", "coefficients_not_held"} & codes(result, "warning")


def test_under_current_the_trend_follows_a_rebased_index():
    released = adjust(DATA[:-1], method="x11")
    result = adjust(DATA / 2, method="x11", refresh="current", released=released)
    assert list(result.adjusted[:-1]) == pytest.approx(list(released.adjusted / 2))
    assert list(result.trend) == pytest.approx(list(adjust(DATA / 2, method="x11").trend))


def test_under_current_a_series_can_be_left_alone_after_plain_x11():
    result = adjust(DATA, method="none", refresh="current", released=adjust(DATA[:-1], method="x11"))
    assert result.adjusted.equals(DATA) and "factors_not_released" in codes(result, "warning")


def test_under_current_the_year_that_misses_its_total_is_named():
    settings = {"method": "x11", "force_totals": True, "refresh": "current"}
    released = adjust(DATA[:-2], **settings)
    assert "totals_not_forced" not in codes(adjust(DATA[:-1], **settings, released=released))
    problems = adjust(DATA, **settings, released=released).problems.set_index("code")
    assert problems.loc["totals_not_forced", "severity"] == "warning"
    assert "start in 2019 do not" in problems.loc["totals_not_forced", "message"]


def test_a_native_stand_in_that_fails_too_says_why():
    result = adjust(DATA, **NO_SEARCH, x13={"estimate.wrong": 1})
    failures = result.problems.query("code == 'candidate_failed'")["message"]
    assert "plain_x11_used" in codes(result) and failures.str.contains("native engine could not").any()


@both_engines
def test_the_census_programs_projection_with_a_constant_comes_with_its_limit(engine):
    settings = AIRLINE | {"engine": engine, "method": "seats", "refresh": "current"}
    assert "projected_factors_mixed" not in codes(adjust(DATA, **settings))
    warned = codes(adjust(DATA, **settings | CONSTANT), "warning")
    assert ("projected_factors_mixed" in warned) == (engine == "census")


@pytest.mark.parametrize(
    "outlier",
    [
        "AO 2017-10",
        "RP 2016-04 to 2017-01",
        "RP 2016-04 to 2017-02",
        "TL 2017-06 to 2017-10",
        # The history starts in 2017-01.
        *(f"{kind} 2017-01 to 2017-06" for kind in ("RP", "QI", "QD", "TL")),
        "RP 2017-02 to 2017-06",
    ],
)
def test_the_census_programs_history_is_questioned_just_where_it_departs_from_the_model(outlier):
    settings = AIRLINE | {"method": "seats", "stability_checks": True, "outliers": [outlier]}
    census, native = (adjust(DATA, **settings, engine=engine) for engine in ("census", "native"))
    theirs, ours = (
        each.diagnostics.query("method == 'seats'")["mean_revision_pct"].item() for each in (census, native)
    )
    assert ("history_without_outliers" in codes(census)) == (abs(theirs / ours - 1) > 0.002)
    assert "history_without_outliers" not in codes(native)


def test_a_model_that_seats_cannot_decompose_is_a_warning_under_either_engine():
    """The series is already adjusted, so the true factors are 1."""
    table = macrodata.load_pandas().data
    data = pd.Series(table["unemp"].to_numpy(), pd.period_range("1959Q1", periods=len(table), freq="Q"))
    settings = NO_SEARCH | {"method": "seats", "arima": "(1 1 0)(1 0 1)"}
    census, native = (adjust(data, **settings, engine=engine) for engine in ("census", "native"))
    assert (census.seasonal - 1).abs().max() > 0.02 and (native.seasonal - 1).abs().max() < 0.002
    assert "decomposed_otherwise" in codes(census, "warning") and "model_replaced" in codes(native, "warning")

    substitute = settings | {"arima": native.diagnostics.query("is_selected")["seats_arima"].item()}
    given = adjust(data, **substitute)
    assert "decomposed_otherwise" not in codes(given)
    assert native.adjusted.to_numpy() == pytest.approx(given.adjusted.to_numpy(), rel=1e-6)
