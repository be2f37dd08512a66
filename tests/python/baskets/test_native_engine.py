"""`engine: native` on baskets whose true factors are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from basket_data import as_basket, headline_sa, price_levels, quarterly_levels, recoded
from baskets.native_data import GAPPED, TARIFF, WHOLE
from support import ROOT

from macromart.calendars import holiday_regressors
from macromart.errors import SettingsError
from macromart.inflation import InflationSettings, adjust_basket, native, replay_basket
from macromart.inflation.bridging import bridge_gaps
from macromart.inflation.simulate import simulate_basket
from macromart.regarima import ArimaError
from macromart.seasonal.seasonality import change_tests

NATIVE = InflationSettings(engine="native")


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


@pytest.fixture(scope="module")
def simulated():
    subgroups = pd.read_csv(ROOT / "seeds" / "kazakhstan_subgroups.csv")
    basket, true = simulate_basket(subgroups, 150, 129, seed=7, country="TR", devaluations=2).basket()
    return basket, true, adjust_basket(basket, InflationSettings(engine="native", country="TR"))


def headline_errors(basket, true, result):
    found = (basket.subgroup_weights * basket.subgroup_mom / result.subgroup_factors).sum(axis=0)
    return 100 * (found - (basket.weights * basket.mom / true).sum(axis=0))


def test_it_recovers_the_true_factors_far_better_than_x11(simulated):
    basket, true, _ = simulated
    assert rmse(headline_errors(*simulated)) < 0.4 * rmse(
        headline_errors(basket, true, adjust_basket(basket))
    )


def test_few_items_without_seasonality_are_called_seasonal_or_uncertain(simulated):
    _, true, result = simulated
    is_called, has_none = result.item_tests["seasonality"] != "none", (true == 1).all(axis=1)
    assert has_none.sum() > 50 and is_called[has_none].mean() < 0.05
    # Most items' rates have noise of 0.2 to 0.3%, in which a fainter pattern drowns.
    is_clear = true.std(axis=1) > 0.003
    assert is_clear.sum() > 20 and is_called[is_clear].all()


def test_the_band_is_about_as_wide_as_the_errors(simulated):
    errors, margin = headline_errors(*simulated), simulated[2].modelled.headline_margin_pp
    assert (np.abs(errors) <= margin).mean() > 0.8 > (np.abs(errors) <= margin / 3).mean()


@pytest.mark.parametrize("period", [12, 4])
def test_the_tests_on_changes_have_about_their_nominal_size(period):
    tests = change_tests(np.random.default_rng(0).normal(0, 0.01, (4000, 10 * period)), period)
    assert 0.035 < (tests.stable_p < 0.05).mean() < 0.07
    assert 0.02 < (tests.kruskal_wallis_p < 0.05).mean() < 0.07


def test_tariffs_that_step_in_any_month_are_not_seasonal():
    rng, periods = np.random.default_rng(0), TARIFF.index[:61]
    steps = rng.gamma(3, 0.02, (40, 5, 1)) * (rng.integers(0, 12, (40, 5, 1)) == np.arange(12))
    levels = pd.DataFrame(np.exp(np.pad(steps.reshape(40, 60).cumsum(axis=1), ((0, 0), (1, 0)))).T, periods)
    tests = adjust_basket(as_basket(levels.add_prefix("t")), NATIVE).item_tests
    assert (tests["stable_p"] < 1e-3).sum() > 2 >= (tests["seasonality"] != "none").sum()


@pytest.mark.parametrize(
    ("country", "holiday"), [(None, "easter"), ("SA", "ramadan"), ("CN", "lunar_new_year")]
)
def test_frozen_factors_carry_next_years_holiday(country, holiday):
    calm = price_levels({"a1": 0.0}, months=119, noise=0.001)
    effect = 0.05 * holiday_regressors(country, calm.index)[holiday]
    result = adjust_basket(
        as_basket(calm.mul(np.exp(effect), axis=0)), InflationSettings(engine="native", country=country)
    )
    true, factors = effect.diff().to_numpy()[1:], np.log(result.subgroup_factors[0])
    assert np.abs(true[-11:] - true[-23:-12]).max() > 0.01
    np.testing.assert_allclose(factors[-11:], true[-11:], atol=0.002)
    assert result.methods["is_stable"][0] and holiday in result.modelled.models["holidays"][0]


def reset_each_april(count):
    """Prices that rise by ever different amounts in April, and know nothing of Easter."""
    rng, periods = np.random.default_rng(0), pd.period_range("2007-12", "2025-12", freq="M")
    changes = rng.normal(0.001, 0.0005, (len(periods), count))
    changes[periods.month == 4] += rng.normal(0.007, 0.005, (18, count))
    return pd.DataFrame(np.exp(changes.cumsum(axis=0)), periods).add_prefix("r")


def holidays_and_doubts(levels, **settings):
    settings = InflationSettings(engine="native", overrides={"r": "indirect"}, **settings)
    result = adjust_basket(as_basket(levels), settings)
    kept = result.modelled.models.query("is_used").dropna(subset="holidays")["code"]
    return set(kept), set(result.problems.query("code == 'holiday_doubtful'")["subject"])


def test_an_easter_that_april_steps_feign_is_doubted_or_left_out():
    levels = reset_each_april(60)
    kept, doubted = holidays_and_doubts(levels)
    assert len(kept) > 10 and len(kept - doubted) <= 3
    assert holidays_and_doubts(levels, holiday_test="strict") == (kept - doubted, set())


@pytest.mark.parametrize("holiday_test", ["lenient", "strict"])
def test_a_true_easter_is_not_doubted_beside_april_steps(holiday_test):
    levels = reset_each_april(20)
    levels = levels.mul(np.exp(0.01 * holiday_regressors(None, levels.index)["easter"]), axis=0)
    assert holidays_and_doubts(levels, holiday_test=holiday_test) == (set(levels), set())


def test_a_holiday_whose_second_test_fails_is_reported(monkeypatch):
    def fail(task):
        raise ArimaError("The cause.")

    levels = reset_each_april(60)
    monkeypatch.setattr("macromart.inflation.price_models.fit_arima", fail)
    result = adjust_basket(as_basket(levels), InflationSettings(engine="native", overrides={"r": "indirect"}))
    doubts = result.problems.query("code == 'holiday_doubtful'")["message"]
    assert doubts.str.endswith("their second test failed. The cause.").any()


def test_under_the_strict_test_a_gap_is_bridged_without_the_doubtful_holiday():
    levels = reset_each_april(60)
    levels.loc["2024-03"] = np.nan
    lenient, strict = (
        bridge_gaps(levels, levels.isna(), None, test).prices["value"] for test in ("lenient", "strict")
    )
    plain = bridge_gaps(levels, levels.isna(), "JP").prices["value"]  # Japan has no moving holiday.
    is_doubted = strict != lenient
    assert is_doubted.sum() > 10 and strict[is_doubted].tolist() == plain[is_doubted].tolist()


def test_a_tariff_step_stays_out_of_the_factors():
    without = TARIFF.assign(a1=TARIFF["a1"] / np.where(TARIFF.index >= "2020-07", 1.2, 1))
    found, control = (adjust_basket(as_basket(each), NATIVE).item_factors[0] for each in (TARIFF, without))
    np.testing.assert_allclose(found, control, atol=0.001)


def test_a_new_month_revises_nothing_unless_factors_are_concurrent():
    before, after = as_basket(TARIFF[:-1]), as_basket(TARIFF)
    assert headline_sa(after, engine="native")[:-1].tolist() == headline_sa(before, engine="native").tolist()
    moved = [headline_sa(each, engine="native", factors="concurrent") for each in (before, after)]
    assert 0 < np.abs(moved[1][:-1] - moved[0]).max() < 0.05


def test_the_replay_is_what_the_engine_gave_then():
    first = replay_basket(as_basket(TARIFF), NATIVE).query("measure == 'headline_sa'").set_index("period")
    for month in ("2020-12", "2021-08"):
        then = headline_sa(as_basket(TARIFF[:month]), engine="native")[-1]
        assert first.loc[f"{month}-01", "mom_pct"] == pytest.approx(then, abs=1e-10)


def test_an_items_factors_do_not_depend_on_its_company_or_its_unit():
    together = adjust_basket(as_basket(TARIFF), NATIVE).subgroup_factors[1]
    assert adjust_basket(as_basket(TARIFF[["b1"]]), NATIVE).subgroup_factors[0].tolist() == together.tolist()
    np.testing.assert_allclose(
        adjust_basket(as_basket(1e6 * TARIFF), NATIVE).subgroup_factors[1], together, atol=1e-8
    )


def test_quarterly_factors_are_recovered():
    levels, exact = (quarterly_levels({"a1": 0.03}, quarters=42, noise=noise) for noise in (0.001, 0))
    true = np.log(exact["a1"]).diff().iloc[1:]
    factors = adjust_basket(as_basket(levels), NATIVE).subgroup_factors[0]
    np.testing.assert_allclose(np.log(factors), true - true.iloc[:40].mean(), atol=0.002)


def test_a_recoded_item_borrows_or_is_linked_under_the_engine_too():
    basket, control = (
        as_basket(recoded(TARIFF, "a1", "a9", "2023-01")),
        headline_sa(as_basket(TARIFF), engine="native"),
    )
    np.testing.assert_allclose(headline_sa(basket, engine="native"), control, atol=0.02)
    np.testing.assert_allclose(
        headline_sa(basket, engine="native", replaces={"a9": "a1"}), control, atol=1e-6
    )


def test_unknown_rates_do_not_break_an_items_run():
    levels = TARIFF.copy()
    levels.loc["2018-05":"2018-07", "b1"] = np.nan
    found, control = (adjust_basket(as_basket(each), NATIVE) for each in (levels, TARIFF))
    np.testing.assert_allclose(found.subgroup_factors[1], control.subgroup_factors[1], atol=0.002)
    assert found.item_tests["months"][2] == 96 and "outside_longest_run" not in set(found.problems["code"])


@pytest.mark.parametrize(("item", "severity"), [("b1", "warning"), ("c1", "info")])
def test_unknown_rates_are_reported_by_item_and_period(item, severity):
    """They have no weight here, so no row on unpriced weight would tell of them. c1 is not adjusted."""
    levels = TARIFF.copy()
    levels.loc["2018-05":"2018-07", item] = np.nan
    found, control = (
        adjust_basket(as_basket(each), NATIVE).problems.query("code == 'rates_bridged'")
        for each in (levels, TARIFF)
    )
    assert control.empty and found[["subject", "severity"]].to_numpy().tolist() == [[item, severity]]
    assert "4 months from 2018-05 to 2018-08" in found["message"].item()


def test_the_factors_of_an_item_that_is_out_of_season_cancel_over_its_season():
    basket = as_basket(GAPPED[["b1", "a2"]])
    factors = adjust_basket(basket, NATIVE).item_factors[0]
    in_season = np.log(factors[~np.isnan(basket.mom[0])][:72])
    assert np.ptp(in_season) > 0.01 and abs(in_season.sum()) / 8 < 0.002


def test_x11_stands_in_for_a_model_that_fails(monkeypatch):
    def fail(task):
        raise ArimaError("It has no model.")

    monkeypatch.setattr(native, "fit_arima", fail)
    basket = as_basket(TARIFF[["b1"]])
    result = adjust_basket(basket, NATIVE)
    np.testing.assert_allclose(result.subgroup_factors, adjust_basket(basket).subgroup_factors, rtol=1e-10)
    assert result.problems["code"].tolist() == ["plain_x11_used"] and result.modelled.models.empty


@pytest.mark.parametrize("months", [1, 30, 37, 50, 101])
def test_awkward_items_get_sound_factors(months):
    time = np.arange(len(TARIFF))
    levels = TARIFF.assign(
        d1=100.0,
        d2=100 * 1.01**time,
        e1=100 + 5.0 * (time % 12 == 3),
        f1=np.where(time > 20, 1e4, 1.0),
        g1=TARIFF["b1"] * 1.5**time,
        h1=TARIFF["b1"].where(time % 2 == 0),
        i1=TARIFF["b1"].where(time % 12 < 3),
    )
    basket = as_basket(levels[: months + 1])
    result = adjust_basket(replace(basket, weights=basket.weights / basket.weights.sum(axis=0)), NATIVE)
    assert (np.abs(np.log(result.subgroup_factors)) < 0.1).all()
    assert result.modelled is None or np.isfinite(result.modelled.headline_margin_pp).all()


def test_a_gap_is_bridged_close_to_the_hidden_prices():
    levels = GAPPED[["a1", "c1"]].assign(new=WHOLE["a2"]["2021-01":].drop(pd.Period("2022-05")))
    result = bridge_gaps(levels, levels.isna() & levels.ffill().notna())
    found = result.prices.set_index(["item_code", "period"])["value"]
    np.testing.assert_allclose(found["c1"][:4], WHOLE["c1"]["2022-11":"2023-02"], rtol=0.01)
    assert (
        WHOLE["a1"]["2020-05"] * 0.97 < found["a1"].min() < found["a1"].max() < WHOLE["a1"]["2020-09"] * 1.03
    )
    assert found["new"].tolist() == [WHOLE["a2"]["2022-04"]]
    assert "no price in 2022-05. Its last price stands in" in result.problems["message"][2]


def test_a_country_needs_the_engine_and_a_calendar():
    for settings in (
        {"country": "DE"},
        {"holiday_test": "strict"},
        {"engine": "native", "country": "XX"},
        {"engine": "native", "engine_items": ["a"]},
    ):
        with pytest.raises(SettingsError):
            InflationSettings(**settings)
    result = adjust_basket(as_basket(TARIFF), InflationSettings(engine="native", country="NP"))
    assert "moving_holiday_unknown" in set(result.problems["code"])


def test_a_gap_after_december_follows_the_items_season():
    levels = WHOLE[["b1"]].copy()
    levels.loc["2023-01":"2023-04"] = np.nan
    hidden = WHOLE["b1"]["2023-01":"2023-04"]
    assert (hidden / WHOLE["b1"]["2022-12"] - 1).abs().max() > 0.02
    np.testing.assert_allclose(bridge_gaps(levels, levels.isna()).prices["value"], hidden, rtol=0.01)


def test_a_shorter_window_is_judged_with_the_factors_that_it_would_have_frozen():
    basket = as_basket(TARIFF[["b1"]])
    estimator = native.NativeEstimator(basket.mom, basket.months, 12, None)
    shortest = estimator.windows(estimator.runs(96), 96)[0]
    then = adjust_basket(basket.first(72), NATIVE)
    assert shortest[0].tolist() == [*then.item_factors[0], *then.projected_factors[0, :12]]
