"""Awkward series get a sound result or a reason, and nothing but the series itself decides it."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from regarima.dense import simulated

from benchmarks.seasonal_series import random_series, yearly_tariff
from macromart import workers
from macromart.regarima import (
    AIRLINE,
    ArimaError,
    ArimaFailure,
    ArimaOrders,
    ArimaTask,
    Intervention,
    RegressorGroup,
    canonical_parts,
    compiled,
    fit_arima,
    fit_many,
    x11_parts,
)

TIME = np.arange(120)


def codes(result):
    return [each.code for each in result.problems]


def without(values, is_missing):
    return np.where(is_missing, np.nan, values)


AWKWARD = {
    "three years": simulated(1, 36),
    "a line": TIME + 1.0,
    "noise-free": 100 + TIME + 10.0 * (TIME % 12 == 3),
    "one step": 100 + 5.0 * (TIME > 60),
    "one spike": 100 + 5.0 * (TIME == 60),
    "alternating": 100 + (-1.0) ** TIME,
    "a tariff": yearly_tariff(np.random.default_rng(1), 120, 12),
    "counts": np.random.default_rng(2).poisson(0.3, 120) * 1.0,
    "hyperinflation": simulated(2) * np.exp((TIME / 25) ** 2),
    "a new currency": simulated(3) / np.where(TIME > 70, 1e4, 1),
    "huge": simulated(4) * 1e60,
    "tiny": simulated(4) * 1e-60,
    "every other month": without(simulated(5), TIME % 2 == 1),
    "a long gap": without(simulated(6), (TIME > 30) & (TIME < 85)),
    "a late start": without(simulated(7), TIME < 80),
    "a century": simulated(8, 1200),
}


@pytest.mark.parametrize("orders", [AIRLINE, None])
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_series_has_finite_components_that_make_it_up(name, orders):
    values = AWKWARD[name]
    fit = fit_arima(ArimaTask(values, transform="auto", orders=orders))
    parts = canonical_parts(fit)
    assert np.isfinite([parts.trend, parts.adjusted_error]).all() and np.isfinite(fit.forecast_error).all()
    for each in (parts, x11_parts(fit)):
        whole = each.adjusted * each.seasonal if fit.is_log else each.adjusted + each.seasonal
        assert np.nanmax(np.abs(whole[: len(values)] - values)) <= 1e-9 * np.nanmax(values)
        assert np.abs(each.adjusted[: len(values)]).max() < 2 * np.nanmax(values)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"values": np.full(60, 3.0)}, "constant"),
        ({"values": np.full(60, np.nan)}, "3 years"),
        ({"values": simulated(1, 35)}, "3 years"),
        ({"values": simulated(1) - 100}, "no logs"),
        ({"values": np.r_[simulated(1), np.inf]}, "finite"),
        ({"regressors": [RegressorGroup("x", np.ones(120))]}, "each of 132"),
        ({"regressors": [RegressorGroup("x", np.random.default_rng(1).normal(size=(132, 110)))]}, "too few"),
        ({"arma": {"ma(1)": 1.5}}, "not invertible"),
        ({"arma": {"ar(1)": 0.5}}, "no such coefficient"),
        ({"outliers": [Intervention("RP", 5)]}, "with an end"),
    ],
)
def test_what_has_no_model_says_why_and_spares_its_company(changes, words):
    good = ArimaTask(simulated(1), name="tea")
    failure, fit = fit_many([replace(good, **changes), good])
    assert (
        isinstance(failure, ArimaFailure) and words in failure.message and codes(failure) == ["model_failed"]
    )
    assert fit.arma == fit_arima(good).arma
    with pytest.raises(ArimaError, match=words):
        fit_arima(failure.task)


def test_white_noise_is_all_irregular():
    values = 100 + np.random.default_rng(2).normal(size=40)
    task = ArimaTask(values, 4, transform="none", orders=ArimaOrders(), constant=True, outlier_types=())
    parts = canonical_parts(fit_arima(task))
    assert np.array_equal(parts.adjusted[:40], values) and np.allclose(parts.trend, values.mean())


def test_fallbacks_are_reported():
    task = ArimaTask(simulated(1))
    assert codes(fit_arima(task)) == codes(canonical_parts(fit_arima(task))) == []
    repeated = [RegressorGroup("x", np.sin(np.arange(132.0))), RegressorGroup("y", np.arange(132) / 10)]
    assert codes(fit_arima(replace(task, regressors=repeated))) == ["regressor_not_identified"]
    assert codes(fit_arima(replace(task, values=without(task.values, TIME % 12 == 4)))) == [
        "gaps_not_identified"
    ]
    assert "outlier_limit_reached" in codes(fit_arima(replace(task, critical_value=0.5)))
    assert "outlier_scale_not_robust" in codes(fit_arima(replace(task, values=AWKWARD["one step"])))
    parts = canonical_parts(fit_arima(replace(task, arma={"ma(12)": -0.8})))
    assert codes(parts) == ["model_replaced"] and parts.orders != AIRLINE


def test_results_do_not_depend_on_cores_or_company():
    rng = np.random.default_rng(9)
    tasks = [ArimaTask(random_series(rng, 96 + 7 * i, 12), orders=None, transform="auto") for i in range(6)]
    alone = [canonical_parts(fit_arima(task)) for task in tasks]
    for parts, fit in zip(alone[::-1], fit_many(tasks[::-1], workers=4), strict=True):
        together = canonical_parts(fit)
        assert np.array_equal(
            [parts.adjusted, parts.adjusted_error], [together.adjusted, together.adjusted_error]
        )


@pytest.mark.parametrize("transform", ["log", "none"])
def test_units_and_horizon_do_not_matter(transform):
    task = ArimaTask(random_series(np.random.default_rng(10), 150, 12), transform=transform)
    fit, other = fit_arima(task), fit_arima(replace(task, values=task.values * 1e6, horizon=36))
    assert fit.outliers == other.outliers != ()
    for adjust in (canonical_parts, x11_parts):
        assert adjust(other).adjusted[:162] == pytest.approx(adjust(fit).adjusted * 1e6, rel=1e-6)


@pytest.mark.parametrize("quick_search", [False, True])
def test_planted_effects_are_found_and_go_to_their_components(quick_search):
    real, idle = np.random.default_rng(11).normal(size=(2, 132))
    values = simulated(12) * np.exp(0.02 * real[:120] + 0.2 * (TIME >= 50) - 0.15 * (TIME == 90))
    groups = [
        RegressorGroup(name, x, tested=True, rivals="one") for name, x in [("idle", idle), ("real", real)]
    ]
    fit = fit_arima(ArimaTask(values, regressors=groups, quick_search=quick_search))
    assert fit.outliers == (Intervention("LS", 50), Intervention("AO", 90)) and fit.regressors == (groups[1],)
    parts = canonical_parts(fit)
    assert np.log(parts.calendar) == pytest.approx(0.02 * real, abs=0.005)
    assert np.diff(np.log(parts.trend))[[49, 89]] == pytest.approx([0.2, 0], abs=0.03)
    assert canonical_parts(fit, errors=False, trend=False).seasonal == pytest.approx(
        parts.seasonal, rel=1e-12
    )


@pytest.mark.parametrize("text", ["(0 1 1)(0 1 1)", "(2 1 0)", "([1 3] 1 0)(1 0 [2])"])
def test_orders_are_written_as_they_are_read(text):
    assert str(ArimaOrders.parse(text)) == text


def test_numba_is_not_imported_until_a_series_is_fitted():
    check = "import sys, macromart.regarima, macromart.series; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], env=os.environ).returncode == 0


def test_the_cache_is_the_users_and_may_be_impossible(tmp_path, monkeypatch):
    monkeypatch.setenv("MACROMART_CACHE", str(tmp_path))
    assert compiled.cache_folder.__wrapped__().is_relative_to(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv("MACROMART_CACHE", str(tmp_path / "file"))
    assert compiled.cache_folder.__wrapped__() is None


@pytest.mark.parametrize(("cores", "expected"), [(1, 0), (2, 1), (8, 1)])
def test_compiling_starts_no_idle_worker(cores, expected, monkeypatch):
    started = []

    class Counted(workers.Workers):
        def start(self):
            started.append(self)

        def submit(self, work, arguments):
            return lambda: None

    monkeypatch.setattr(workers, "Workers", Counted)
    monkeypatch.setattr(workers, "usable_cores", lambda: cores)
    monkeypatch.setattr(compiled, "_compile", lambda names: None)
    compiled._compile_on_two_cores()
    assert len(started) == expected
