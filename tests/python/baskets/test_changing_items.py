"""Weight that is new, recoded, untested or beyond a gap, against the same basket without the change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from basket_data import as_basket, headline_sa, price_levels, quarterly_levels, recoded
from statsmodels.datasets import macrodata

from macromart.errors import SettingsError
from macromart.inflation import InflationSettings, adjust_basket, replay_basket
from macromart.inflation.adjustment import BasketAdjuster
from macromart.inflation.borrowing import from_nearest_year
from macromart.inflation.choices import KeptSchemes
from macromart.inflation.replacements import join_histories
from macromart.series import model_factors
from macromart.x13 import Runner

AMPLITUDES = {"a1": 0.1, "a2": 0.0, "b1": 0.02, "c1": 0.0}
LEVELS = price_levels(AMPLITUDES, months=125)
INDIRECT = {"a": "indirect"}


def gap_pp(levels, control=LEVELS, weights=1.0, **settings):
    """The largest gap in the adjusted headline, where leaving a1 raw costs over 1 pp."""
    found = headline_sa(as_basket(levels, weights), **settings)
    settings.pop("replaces", None)
    return np.abs(found - headline_sa(as_basket(control), **settings)).max()


def problems(levels, **settings):
    found = adjust_basket(as_basket(levels), InflationSettings(**settings)).problems
    return dict(zip(found["code"] + " " + found["subject"], found["message"], strict=True))


@pytest.mark.parametrize("overrides", [{}, INDIRECT, {"a": "direct"}])
@pytest.mark.parametrize("month", ["2025-01", "2025-04", "2023-07", "2021-01", "2016-01"])
def test_a_recoded_item_keeps_its_seasonal_pattern_with_a_warning(month, overrides):
    levels = recoded(LEVELS, "a1", "a9", month)
    assert gap_pp(levels, overrides=overrides) < 0.15
    assert "25% of the basket's weight" in problems(levels, overrides=overrides)["factors_borrowed a"]


@pytest.mark.parametrize("month", ["2025-01", "2023-07", "2020-01"])
def test_replaces_gives_the_figures_of_the_basket_that_was_never_recoded(month):
    levels = recoded(LEVELS, "a1", "a9", month)
    assert gap_pp(levels, replaces={"a9": "a1"}) < 1e-10
    assert problems(levels, replaces={"a9": "a1"}) == problems(LEVELS)
    tests = adjust_basket(as_basket(levels), InflationSettings(replaces={"a9": "a1"})).item_tests
    assert tests["item_code"].tolist() == list(levels) and tests["months"].tolist() == [120] * 5


@pytest.mark.parametrize("engine", ["x11", "native"])
@pytest.mark.parametrize("new", ["a9", "z1"])
def test_a_recode_between_two_long_histories_is_reported_until_it_is_linked(new, engine):
    levels = recoded(LEVELS, "a1", new, "2020-01")
    message = problems(levels, engine=engine)[f"weight_recoded {new[0]}"]
    assert "from 2020-01 to 2025-05, up to 25% of the basket's weight" in message
    assert f"{new} after a1" in message
    assert not any("weight_recoded" in key for key in problems(levels, engine=engine, replaces={new: "a1"}))


def test_only_a_recode_that_can_move_a_factor_is_reported():
    only_added = LEVELS.assign(a9=LEVELS["b1"]["2019-12":])
    left_alone = problems(recoded(LEVELS, "c1", "c9", "2020-01"), overrides={"c1": "none", "c9": "none"})
    assert not any("weight_recoded" in key for key in [*problems(only_added), *left_alone])


def test_the_replay_follows_replaces():
    settings = InflationSettings(replaces={"a9": "a1"})
    found = replay_basket(as_basket(recoded(LEVELS, "a1", "a9", "2022-01")), settings)
    pd.testing.assert_frame_equal(found, replay_basket(as_basket(LEVELS), InflationSettings()), atol=1e-9)


def test_a_code_can_change_twice():
    levels = recoded(recoded(LEVELS, "a1", "a8", "2023-01"), "a8", "a9", "2025-01")
    assert gap_pp(levels, overrides=INDIRECT) < 0.15
    assert gap_pp(levels, replaces={"a9": "a8", "a8": "a1"}) < 1e-10


def test_a_quarterly_item_can_be_recoded():
    control = quarterly_levels(AMPLITUDES)
    levels = recoded(control, "a1", "a9", "2023Q1")
    assert gap_pp(levels, control, overrides=INDIRECT) < 0.15
    assert "2 quarters from 2023-Q1 to 2023-Q2" in problems(levels)["factors_borrowed a"]


@pytest.mark.parametrize("replaces", [{}, {"a8": "a1", "a9": "a1"}])
def test_the_parts_of_a_split_item_take_its_factors(replaces):
    levels = recoded(LEVELS, "a1", "a8", "2025-01")
    weights = [1, 1, 1, 1, 0.3, 0.7]
    assert (
        gap_pp(levels.assign(a9=levels["a8"]), weights=weights, overrides=INDIRECT, replaces=replaces) < 0.01
    )


def test_a_new_code_without_a_december_price_still_finds_the_item_that_it_displaced():
    levels = LEVELS.assign(a1=LEVELS["a1"][:"2024-12"], a9=LEVELS["a1"]["2025-01":])
    factors = adjust_basket(as_basket(levels), InflationSettings(overrides=INDIRECT)).item_factors
    np.testing.assert_allclose(factors[4, 121:], factors[0, 121:])


def test_merged_items_hand_on_their_weighted_mean():
    levels = recoded(LEVELS, "a1", "a9", "2025-01").assign(a2=LEVELS["a2"][:"2024-12"])
    basket = as_basket(levels, [3, 1, 1, 1, 4])
    joined = join_histories(basket, {"a9": ["a1", "a2"]}).basket
    np.testing.assert_allclose(joined.mom[4], basket.subgroup_mom[0])
    np.testing.assert_array_equal(joined.subgroup_mom, basket.subgroup_mom)


def test_a_sliver_of_untested_weight_does_not_decide_the_method():
    levels = LEVELS.assign(a9=LEVELS["c1"]["2023-12":])
    settings = InflationSettings(overrides={"a1": "none", "a2": "none"})
    light, heavy = (adjust_basket(as_basket(levels, [1, 1, 1, 1, weight]), settings) for weight in (0.1, 1))
    assert (light.methods["method"][0], heavy.methods["method"][0]) == ("none", "direct")


def test_an_item_that_moves_to_a_new_subgroup_needs_replaces():
    levels = recoded(LEVELS, "b1", "z1", "2025-01")
    assert "25% of the basket's weight" in problems(levels)["weight_unadjusted z"]
    assert gap_pp(levels) > 0.1 and gap_pp(levels, replaces={"z1": "b1"}) < 1e-10


def test_an_added_item_takes_the_mean_pattern_of_its_subgroup():
    levels = LEVELS.assign(a9=LEVELS["c1"]["2024-12":])
    factors = adjust_basket(as_basket(levels), InflationSettings(overrides=INDIRECT)).item_factors
    np.testing.assert_allclose(factors[4], np.sqrt(factors[0] * factors[1]))


def test_a_subgroup_of_two_untested_halves_is_tested_as_a_whole():
    control = LEVELS[:"2023-05"]
    levels = recoded(control, "a1", "a9", "2019-01")
    methods = adjust_basket(as_basket(levels)).methods
    assert methods["method"][0] == "direct" and gap_pp(levels, control) < 0.15


def test_a_seasonal_item_with_its_first_weight_in_january_takes_its_own_factors():
    basket = as_basket(LEVELS)
    weights = basket.weights.copy()
    weights[[0, 2], :120] = 0
    late, always = adjust_basket(replace(basket, weights=weights)), adjust_basket(basket)
    np.testing.assert_array_equal(late.item_factors[[0, 2]], always.item_factors[[0, 2]])
    assert np.abs(late.subgroup_factors - always.subgroup_factors)[:2, 120:].max() < 0.003


@pytest.mark.parametrize("month", ["2016-04", "2020-04", "2024-04"])
def test_months_beyond_a_gap_take_the_items_own_pattern(month):
    levels = LEVELS.copy()
    levels.loc[month, "a1"] = np.nan
    found, control = (
        adjust_basket(as_basket(each), InflationSettings(overrides=INDIRECT)) for each in (levels, LEVELS)
    )
    assert np.abs(found.item_factors[0] - control.item_factors[0]).max() < 0.006
    assert (
        "up to 25% of the basket's weight" in problems(levels, overrides=INDIRECT)["outside_longest_run a1"]
    )


def test_an_item_that_is_out_of_season_every_year_takes_the_subgroups_direct_factors():
    levels = LEVELS.assign(a3=LEVELS["a1"].where(LEVELS.index.month > 4))
    indirect, direct = (
        adjust_basket(as_basket(levels), InflationSettings(overrides={"a": method}))
        for method in ("indirect", "direct")
    )
    np.testing.assert_array_equal(indirect.item_factors[4], direct.subgroup_factors[0])


@pytest.mark.parametrize("replaces", [{}, {"a9": "a1"}])
def test_a_new_code_revises_no_earlier_month(replaces):
    levels = recoded(LEVELS, "a1", "a9", "2025-03")
    before = headline_sa(as_basket(LEVELS[:"2025-02"]), overrides=INDIRECT)
    after = headline_sa(as_basket(levels), overrides=INDIRECT, replaces=replaces)
    np.testing.assert_allclose(after[:-3], before, atol=1e-12, rtol=0)


def test_the_nearest_year_fills_both_ways():
    factors = np.array([[np.nan, np.nan, 1, 2, 3, np.nan, np.nan, np.nan, 5, 6], [np.nan] * 10])
    assert from_nearest_year(factors, 2)[0].tolist() == [1, 2, 1, 2, 3, 2, 3, 6, 5, 6]


def test_an_entry_of_replaces_without_effect_is_reported():
    assert "x has no price change" in problems(LEVELS, replaces={"a1": "x"})["replacement_not_applied a1"]
    assert "a2 has no weight before" in problems(LEVELS, replaces={"a1": "a2"})["replacement_not_applied a1"]
    with pytest.raises(SettingsError, match="circle"):
        InflationSettings(replaces={"a1": "a2", "a2": "a1"})


@pytest.mark.parametrize("forced", [{"c1": "seasonal"}, {"a1": "none"}])
def test_a_released_choice_ends_with_the_items_override(forced):
    levels = LEVELS.assign(c1=np.random.default_rng(0).normal(100, 1, len(LEVELS)))
    basket = as_basket(levels)
    then = adjust_basket(basket, InflationSettings(overrides=forced))
    methods = then.methods.set_index("subgroup_code")["method"].to_dict()
    kept = KeptSchemes(methods, set(then.item_tests.query("is_adjusted")["item_code"]), forced)
    standing = BasketAdjuster(basket, InflationSettings(overrides=forced)).adjust(kept=kept)
    removed = BasketAdjuster(basket, InflationSettings()).adjust(kept=kept)
    np.testing.assert_array_equal(standing.subgroup_factors, then.subgroup_factors)
    np.testing.assert_array_equal(removed.subgroup_factors, adjust_basket(basket).subgroup_factors)
    assert (removed.subgroup_factors != then.subgroup_factors).any()
    assert removed.methods["source"][1] == "release"


def test_a_short_basket_reports_its_engine_and_its_overrides():
    settings = InflationSettings(engine="seats", overrides={"a": "indirect", "b1": "seasonal"})
    basket = as_basket(LEVELS[:"2019-03"])
    result = BasketAdjuster(basket, settings, lambda levels: ["No time."] * len(levels), {"b1"}).adjust()
    assert set(result.problems.query("severity == 'warning'")["code"]) == {
        "basket_untested",
        "method_not_applied",
        "override_not_applied",
        "plain_x11_used",
    }


def test_a_model_without_a_seasonal_part_is_not_blamed_on_gaps():
    def flat(levels):
        return [pd.Series(1.0, level.index) for level in levels]

    found = (
        BasketAdjuster(as_basket(LEVELS), InflationSettings(engine="seats"), flat, {"b1"}).adjust().problems
    )
    assert found.query("subject == 'b1'")["code"].tolist() == ["model_not_seasonal"]
    assert not found["message"].str.contains("gap").any()


def test_a_model_that_seats_replaces_is_reported():
    values = macrodata.load_pandas().data["realgdp"].to_numpy()
    levels = pd.DataFrame({"a1": values}, pd.period_range("1959Q1", periods=len(values), freq="Q"))
    settings = InflationSettings(engine="seats", overrides={"a": "direct"})
    adjuster = BasketAdjuster(
        as_basket(levels), settings, lambda levels: model_factors(levels, "seats", Runner()), {"a1"}
    )
    found = adjuster.adjust().problems.query("code == 'decomposed_otherwise'")
    assert found[["subject", "severity"]].to_numpy().tolist() == [["a1", "warning"]]


def test_an_engine_that_python_cannot_run_is_reported():
    assert "plain_x11_used basket" in problems(LEVELS, engine="seats")


def test_an_items_override_that_the_subgroup_undoes_is_reported():
    assert "override_not_applied a2" in problems(LEVELS, overrides={"a": "direct", "a2": "none"})
    assert "override_not_applied a2" in problems(LEVELS, overrides={"a": "none", "a2": "seasonal"})
    assert "override_not_applied a2" not in problems(LEVELS, overrides={"a": "indirect", "a2": "none"})


def test_windows_that_hold_the_same_data_do_not_count_as_stable():
    levels = LEVELS.assign(b1=LEVELS["b1"][:"2020-12"])
    assert adjust_basket(as_basket(levels)).methods["is_stable"][1] is None
    assert "stability_not_checked b" in problems(levels)


def test_a_frozen_factor_that_new_weights_outdate_is_reported():
    basket, settings = as_basket(LEVELS), InflationSettings(overrides=INDIRECT)
    weights = basket.weights.copy()
    weights[0, 120:] = 0.2
    assert "frozen_factors_outdated" in set(
        adjust_basket(replace(basket, weights=weights), settings).problems["code"]
    )
    assert "frozen_factors_outdated" not in set(adjust_basket(basket, settings).problems["code"])
