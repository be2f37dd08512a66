"""The native engine and the Census program, run live, give the same figures through one interface."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from regarima.dense import simulated
from statsmodels.datasets import macrodata
from support import real_data

from benchmarks.native_agreement import (
    GIVEN,
    LIMITS,
    automatic_outcome,
    given_gaps,
    real_series,
    seeded_series,
)
from macromart import x13
from macromart.series import native
from macromart.x13 import Job, Model, Outlier, Regressor, Runner, Search, X13Error

MONTHLY = pd.Series(simulated(21, 170), pd.period_range("2005-03", periods=170, freq="M"))
QUARTERLY = pd.Series(simulated(22, 90, 4), pd.period_range("1999Q2", periods=90, freq="Q"))


@pytest.mark.parametrize("model", GIVEN, ids=lambda model: model.arima)
@pytest.mark.parametrize("values", [MONTHLY, QUARTERLY], ids=["monthly", "quarterly"])
def test_a_given_model(values, model):
    gaps = given_gaps(values, model, Runner())
    assert LIMITS.keys() - gaps.keys() <= ({"seats"} if "td" in model.variables else set())
    assert {name: gap for name, gap in gaps.items() if gap > LIMITS[name]} == {}


@pytest.mark.parametrize(
    "ma", [(0.97,), (0.9725,), (-0.975,), (0.585, 0.4), (0.599, 0.4), (0.5, 0.3), (0.59, 0.3, 0.1)], ids=str
)
def test_seats_bounds_a_factor_that_is_nearly_not_invertible(ma):
    fixed = {f"ma({lag})": value for lag, value in enumerate(ma, 1)} | {"ma(4)": 0.5}
    job, model = (
        Job(seeded_series(13, 80, 4)[-1], Runner()),
        Model("log", f"(0 1 {len(ma)})(0 1 1)", fixed=fixed),
    )
    theirs, ours = (engine.decompose(job, model, "seats") for engine in (x13, native))
    assert ours.adjusted == pytest.approx(theirs.adjusted, rel=1e-7)


@pytest.mark.parametrize(
    ("values", "lag", "is_changed"), [(QUARTERLY, 4, True), (MONTHLY, 12, False)], ids=["changed", "kept"]
)
def test_the_program_is_reported_just_where_its_seats_drops_fixed_coefficients(values, lag, is_changed):
    model = Model("log", "(0 1 1)(1 0 0)", fixed={"ma(1)": 0.3, f"ar({lag})": 0.6})
    theirs, ours = (engine.decompose(Job(values, Runner()), model, "seats") for engine in (x13, native))
    assert (np.abs(ours.adjusted / theirs.adjusted - 1).max() > 1e-7) == is_changed
    assert ["0.99 for seasonal AR(4) in place of 0.60" in note for note in theirs.notes] == [
        True
    ] * is_changed


@pytest.mark.parametrize(
    ("name", "arima", "stops_short"),
    [("m1", "(2 0 0)(0 1 1)", True), ("m1", "(3 0 0)(0 1 1)", True), ("realgdp", "(1 0 1)(0 1 1)", False)],
)
def test_an_ar_root_next_to_one_is_reported_just_where_the_estimation_stops_short(name, arima, stops_short):
    values = macrodata.load_pandas().data[name]
    job = Job(values.set_axis(pd.period_range("1959Q1", periods=len(values), freq="Q")), Runner())
    theirs, ours = (engine.decompose(job, Model("log", arima), "x11_arima") for engine in (x13, native))
    assert sum(each.coefficient for each in ours.estimates if each.term.startswith("ar")) > 0.999
    assert (ours.diagnostics["aic"] > theirs.diagnostics["aic"] + 0.02) == stops_short
    assert [each.code for each in ours.problems] == ["model_not_converged"] * stops_short


def test_a_drift_that_the_constant_explains_leaves_the_projected_factors_alone():
    model = Model("log", "(0 1 1)(0 1 1)", ("const",))
    plain, drifting = (
        native.decompose(Job(values, Runner(), horizon=12), model, "seats")
        for values in (MONTHLY, MONTHLY * np.exp(1e-4 * np.arange(170) ** 2))
    )
    assert drifting.forecast.seasonal == pytest.approx(plain.forecast.seasonal, rel=1e-6)


def test_projected_factors_are_the_programs_where_its_two_means_are_one():
    """It decomposes around the plain mean of the differences, and forecasts with the regression's."""
    mean = np.log(MONTHLY).diff().diff(12).mean()
    job = Job(MONTHLY, Runner(), {"estimate.tol": "1e-12"}, horizon=12)
    model = Model("log", "(0 1 1)(0 1 1)", ("const",), fixed={"constant": mean})
    theirs, ours = (engine.decompose(job, model, "seats") for engine in (x13, native))
    assert ours.forecast.seasonal == pytest.approx(theirs.forecast.seasonal, rel=1e-6)


def every_kind_of_term():
    values = MONTHLY * np.exp(np.random.default_rng(1).normal(0, 0.03, 170))
    values.iloc[70] = np.nan
    dated = {"AO": 30, "LS": 140, "TC": 100, "SO": 60}
    x = np.random.default_rng(2).normal(size=(2, 206))
    model = Model(
        "log",
        "(0 1 1)(0 1 1)",
        ("td1coef", "easter[15]"),
        tuple(Outlier(kind, values.index[at]) for kind, at in dated.items()),
        (Regressor("fair", "holiday", x[0]), Regressor("tax", "ls", x[1])),
        {"easter[15]": 0.01},
    )
    return Job(values, Runner(), {"estimate.tol": "1e-12"}, horizon=12), model


@pytest.mark.parametrize("method", ["x11_arima", "seats"])
def test_every_kind_of_term_and_a_gap(method):
    job, model = every_kind_of_term()
    theirs, ours = (engine.decompose(job, model, method) for engine in (x13, native))
    # Under SEATS the program's tables put a seasonal outlier with the calendar effects.
    for name in ("adjusted", "trend", "seasonal" if method == "seats" else "calendar"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-5), name
    assert ours.forecast.low == pytest.approx(theirs.forecast.low, rel=2e-3)
    own = {each.term: each.coefficient for each in ours.estimates}
    assert own == pytest.approx({each.term: each.coefficient for each in theirs.estimates}, abs=1e-4)
    for name in ("ljung_box", "kurtosis", *["m7", "trend_filter"] * (method != "seats")):
        assert ours.diagnostics[name] == pytest.approx(theirs.diagnostics[name], abs=2e-3), name


@pytest.mark.parametrize("method", ["x11_arima", "seats"])
def test_first_estimates_are_the_programs_on_the_series_cut_short(method):
    """Its own history is not, with a fixed coefficient beside a user's regressors, or a recent outlier."""
    job, model = every_kind_of_term()
    periods = job.values.index
    model = replace(model, outliers=(*model.outliers, Outlier("AO", periods[-4])))
    theirs = []
    for last in periods[-6:-1]:
        known = replace(model, outliers=tuple(each for each in model.outliers if each.period <= last))
        theirs.append(x13.decompose(replace(job, values=job.values[:last]), known, method).adjusted[-1])
    assert native.decompose(job, model, method, periods[-6]).concurrent == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize("method", ["x11_arima", "seats"])
def test_revision_history_and_sliding_spans(method):
    job, model = (
        Job((MONTHLY / 100) ** 9, Runner(), {"estimate.tol": "1e-12"}),
        Model("log", "(0 1 1)(0 1 1)"),
    )
    theirs, ours = (engine.decompose(job, model, method, MONTHLY.index[-9]) for engine in (x13, native))
    assert ours.concurrent == pytest.approx(theirs.concurrent, rel=1e-5)
    assert ours.diagnostics.keys() == theirs.diagnostics.keys()
    for name in ("unstable_factors_pct", "unstable_changes_pct"):
        assert theirs.diagnostics[name] > 5
        assert ours.diagnostics[name] == pytest.approx(theirs.diagnostics[name], abs=1), name


def test_the_automatic_search_settles_on_the_same_models():
    outcomes = [
        automatic_outcome(each, Runner()) for each in seeded_series(3, 120, 12) + seeded_series(9, 80, 4)
    ]
    assert sum(each["is_same"] and abs(each["excess"]) < 0.05 for each in outcomes) >= 10


def test_the_automatic_search_on_real_series():
    real_data()
    outcomes = [
        automatic_outcome(each, Runner()) for name, each in real_series().items() if name.startswith("us")
    ]
    assert np.mean([each["is_same"] for each in outcomes if each]) >= 0.85


@pytest.mark.parametrize(("name", "frequency"), [("gdp", "Q"), ("retail", "M"), ("freight_turnover", "M")])
def test_russian_activity(name, frequency):
    table = pd.read_csv(real_data() / "series" / "russia_indicators" / "data.csv", index_col="series").loc[
        name
    ]
    values = pd.Series(table["value"].to_numpy(), pd.PeriodIndex(table["period"], freq=frequency))
    assert automatic_outcome(values, Runner()) == {"is_same": True, "excess": pytest.approx(0, abs=0.01)}
    gaps = given_gaps(values, GIVEN[1], Runner())
    assert [figure for figure, limit in LIMITS.items() if gaps[figure] > limit] == []


def test_raw_arguments_are_honoured_or_refused():
    job, model = Job(MONTHLY, Runner()), Model("log", "(0 1 1)(0 1 1)")
    arguments = {
        "x11.seasonalma": "s3x9",
        "x11.trendma": "23",
        "forecast.maxlead": "24",
        "arima.ma": "(0.5f 0.5f)",
    }
    theirs, ours = (
        engine.decompose(replace(job, arguments=arguments), model, "x11_arima") for engine in (x13, native)
    )
    assert ours.trend == pytest.approx(theirs.trend, rel=1e-8)
    with pytest.raises(X13Error, match=r"does not take x11\.calendarsigma"):
        native.identify(replace(job, arguments={"x11.calendarsigma": "all"}), model, Search())
    with pytest.raises(X13Error, match="no variable thank"):
        native.identify(job, replace(model, variables=("thank[1]",)), Search())
