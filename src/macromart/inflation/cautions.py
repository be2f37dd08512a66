"""The problems that adjusting a basket meets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from macromart.inflation.basket import Basket
from macromart.inflation.factors import FEWEST_YEARS, FactorEstimator, StandIn
from macromart.inflation.item_tests import TESTED_YEARS
from macromart.inflation.schemes import GAP_COLUMNS, Choice
from macromart.inflation.settings import CENSUS_ENGINES, InflationSettings
from macromart.problems import Problem
from macromart.wording import first_few

_LINK_CODES = "If a new code continues an old one, say so under `replaces`."
# What would show in a headline that is published to one decimal.
_VISIBLE_PP = 0.05


def short_basket(years: int) -> list[Problem]:
    if years < FEWEST_YEARS:
        message = "The basket has under three complete years, so it has unadjusted measures only."
        return [Problem("basket_too_short", "basket", "error", message)]
    if years < TESTED_YEARS:
        message = "The basket has under five complete years: subgroups are adjusted directly and untested."
        return [Problem("basket_untested", "basket", "warning", message)]
    return []


def of_choices(
    subgroups: Iterable[str], choices: Sequence[Choice], settings: InflationSettings
) -> Iterator[Problem]:
    for subgroup, choice in zip(subgroups, choices, strict=True):
        row = choice.row()
        outcome = (
            "It is left unadjusted." if choice.method == "none" else f"It is adjusted ({choice.method})."
        )
        if choice.schemes and row["is_stable"] is None:
            message = f"Its stability cannot be checked: no factor depends on the last two years. {outcome}"
            yield Problem("stability_not_checked", subgroup, "info", message)
        elif choice.schemes and not row["is_stable"]:
            gap = max(row[column] for column in GAP_COLUMNS)
            message = (
                f"The adjustment is not stable: adding a year moves it by up to {gap:.2f} pp, "
                f"against a limit of {settings.stability_limit_pp:g}. {outcome}"
            )
            yield Problem("adjustment_unstable", subgroup, "warning", message)
        if choice.refused:
            asker = "release" if choice.source == "release" else "override"
            message = f"Its {asker}, {choice.refused}, cannot be applied. {choice.reason} {outcome}"
            yield Problem("method_not_applied", subgroup, "warning", message)
    if kept := sum(choice.source == "release" and not choice.refused for choice in choices):
        message = (
            f"{kept} subgroups keep their released methods, whatever the data and settings now call for."
        )
        yield Problem("methods_kept", "refresh", "info", message)


def of_items(
    basket: Basket, tests: pd.DataFrame, methods: np.ndarray, settings: InflationSettings, is_tested: bool
) -> Iterator[Problem]:
    """Items that were not tested, and overrides of items that do not reach the headline."""
    is_untested = tests["combined"].isna()
    for row in tests[is_untested | (tests["source"] == "override")].itertuples():
        forced, method = settings.overrides.get(row.item_code), methods[basket.subgroup_rows[row.Index]]
        if forced == "seasonal" and is_untested[row.Index]:
            message = f"{row.reason} Its override cannot be applied."
        elif forced == "seasonal" and method == "none":
            message = "It is set to seasonal, but its subgroup is left unadjusted."
        elif forced == "none" and method == "direct":
            message = (
                "It is set to none, but its subgroup is adjusted as one series, this item included. "
                "To leave it out, set the subgroup to indirect."
            )
        else:
            if is_tested and is_untested[row.Index]:
                yield Problem("item_untested", row.item_code, "info", row.reason)
            continue
        yield Problem("override_not_applied", row.item_code, "warning", message)


def of_engine(
    stand_ins: Mapping[str, StandIn], settings: InflationSettings, estimator: FactorEstimator
) -> Iterator[Problem]:
    if settings.engine in CENSUS_ENGINES and estimator.engine is None:
        message = f"Plain X-11 stands in for `engine: {settings.engine}`, which only a build can run."
        yield Problem("plain_x11_used", "basket", "warning", message)
    for subject, stand_in in stand_ins.items():
        yield Problem(stand_in.code, subject, "warning", stand_in.message)


def outside_run(basket: Basket, code: str, weights: np.ndarray) -> Problem:
    """`weights` are those of one series in the months that its main estimate does not reach."""
    message = (
        f"{_extent(basket, weights)} lies outside its longest unbroken run of prices. It takes untested "
        "factors from a shorter run or from the nearest year. Fill the gaps with imputed prices."
    )
    return Problem("outside_longest_run", code, "warning", message)


def bridged_rates(basket: Basket, code: str, columns: np.ndarray, is_used: bool) -> Problem:
    """`columns` are the months inside a series' model that have no rate."""
    message = (
        f"It has no rate in {_when(basket, columns)}. Its tests and factors rest on estimates of the missing "
        "changes, which the unadjusted measures leave out. Give the rates, or under `values: level` the "
        f"prices. A new code also needs its price of the {basket.period_name} before its first rate."
    )
    return Problem("rates_bridged", code, "warning" if is_used else "info", message)


def outdated_factors(
    basket: Basket, number: int, frozen: np.ndarray, aggregated: np.ndarray
) -> Iterator[Problem]:
    """An indirect subgroup's repeated factor, against its items' factors under this year's weights."""
    share = basket.subgroup_weights[number] / basket.subgroup_weights.sum(axis=0)
    gaps = 100 * share * np.abs(1 / frozen - 1 / aggregated)
    if gaps.max() >= _VISIBLE_PP:
        message = (
            "Its frozen factors rest on last year's weights. This year's would move the adjusted headline by "
            f"up to {gaps.max():.2f} pp, in {basket.label(int(gaps.argmax()))}. "
            "`engine: native` and `factors: concurrent` both follow the weights."
        )
        yield Problem("frozen_factors_outdated", basket.subgroups[number], "warning", message)


def covered_weight(
    basket: Basket, methods: np.ndarray, is_covered: np.ndarray, is_estimated: np.ndarray, is_raw: np.ndarray
) -> Iterator[Problem]:
    """Untested items in the subgroups that are adjusted. `is_raw` marks those with nothing to borrow."""
    for number in np.unique(basket.subgroup_rows[is_covered]):
        rows = basket.members[number][is_covered[basket.members[number]]]
        if methods[number] == "direct":
            remedies = {"It takes the subgroup's direct factors.": rows}
        else:
            remedies = {
                "It takes the factors of its own few years.": rows[is_estimated[rows]],
                "It takes the factors of the items that it displaced, or else the subgroup's direct ones.": (
                    rows[~is_estimated[rows] & ~is_raw[rows]]
                ),
            }
            if is_raw[rows].any():
                yield _unadjusted(basket, number, rows[is_raw[rows]])
        for remedy, part in remedies.items():
            if len(part):
                message = f"{_untested(basket, part)} {remedy} {_LINK_CODES}"
                yield Problem("factors_borrowed", basket.subgroups[number], "warning", message)


def uncovered_weight(
    basket: Basket, choices: Sequence[Choice], is_uncovered: np.ndarray
) -> Iterator[Problem]:
    """Untested items in the subgroups that give no sign of seasonality."""
    for number in np.unique(basket.subgroup_rows[is_uncovered]):
        if (choices[number].method, choices[number].source) != ("none", "override"):
            rows = basket.members[number]
            yield _unadjusted(basket, number, rows[is_uncovered[rows]])


def recoded_weight(
    basket: Basket,
    methods: np.ndarray,
    seasonality: np.ndarray,
    is_short: np.ndarray,
    replaces: Mapping[str, Sequence[str]],
) -> Iterator[Problem]:
    """Items that come as others go, where both are long enough to test and so nothing else reports them.

    An item's predecessors are sought in its subgroup, and then among the seasonal items of the others.
    """
    is_in = basket.weights > 0
    starts, stops = is_in.argmax(axis=1), len(basket.months) - is_in[:, ::-1].argmax(axis=1)
    is_open = is_in.any(axis=1) & ~is_short
    is_new = is_open & (starts > 0) & ~np.isin(basket.items, list(replaces))
    is_gone = is_open & (stops < len(basket.months))
    is_gone &= ~np.isin(basket.items, [code for codes in replaces.values() for code in codes])
    is_seasonal = seasonality == "seasonal"
    for number, start in sorted(set(zip(basket.subgroup_rows[is_new], starts[is_new], strict=True))):
        is_member = basket.subgroup_rows == number
        new = is_new & is_member & (starts == start)
        # A new code's first rate comes a month late if it has no price for the month before.
        left = is_gone & (stops <= start) & (stops >= start - 1)
        old = left & (is_member if (left & is_member).any() else is_seasonal & is_seasonal[new].any())
        if old.any() and (methods[number] != "none" or is_seasonal[old | new].any()):
            extent = _extent(basket, basket.weights[new].sum(axis=0))
            message = (
                f"{extent} is in items that came as others went: {first_few(basket.items[new])} after "
                f"{first_few(basket.items[old])}. Each is tested and adjusted on its own years alone. "
                f"{_LINK_CODES}"
            )
            yield Problem("weight_recoded", basket.subgroups[number], "warning", message)


def _unadjusted(basket: Basket, number: int, rows: np.ndarray) -> Problem:
    message = f"{_untested(basket, rows)} It is left unadjusted. {_LINK_CODES}"
    return Problem("weight_unadjusted", basket.subgroups[number], "warning", message)


def _untested(basket: Basket, rows: np.ndarray) -> str:
    extent = _extent(basket, basket.weights[rows].sum(axis=0))
    return f"{extent} is in items too short to test: {first_few(basket.items[rows])}."


def _extent(basket: Basket, weights: np.ndarray) -> str:
    """When and how much of the basket these weights are, as the subject of a sentence."""
    held = np.flatnonzero(weights)
    share = 100 * (weights[held] / basket.subgroup_weights[:, held].sum(axis=0)).max()
    return f"In {_when(basket, held)}, {'up to ' * (len(held) > 1)}{share:.3g}% of the basket's weight"


def _when(basket: Basket, columns: np.ndarray) -> str:
    first, last = basket.label(columns[0]), basket.label(columns[-1])
    return first if len(columns) == 1 else f"{len(columns)} {basket.period_name}s from {first} to {last}"
