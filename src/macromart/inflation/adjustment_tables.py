"""A basket's adjustment as the tables that the warehouse stores."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from macromart.inflation.adjustment import KEPT_REASON, Adjustment, BasketAdjuster, KeptSchemes
from macromart.inflation.basket import Basket, gather
from macromart.inflation.factors import TEST_STATISTICS
from macromart.inflation.schemes import GAP_COLUMNS
from macromart.inflation.settings import BasketSettings
from macromart.tables import PROBLEM_COLUMNS, Columns, Problem, Rows

ADJUSTMENT_TABLES: dict[str, Columns] = {
    "item_tests": {
        "item_code": "text",
        "seasonality": "text",
        "is_adjusted": "boolean",
        "reason": "text",
        "months": "integer",
        **dict.fromkeys(TEST_STATISTICS, "double"),
        "combined": "text",
    },
    "methods": {
        "subgroup_code": "text",
        "method": "text",
        "reason": "text",
        "is_stable": "boolean",
        "is_exhaustive": "boolean",
        **dict.fromkeys(("direct_score", "indirect_score", *GAP_COLUMNS), "double"),
    },
    "subgroup_factors": {"subgroup_code": "text", "period": "date", "seasonal_factor": "double"},
    "item_factors": {"item_code": "text", "period": "date", "seasonal_factor": "double"},
    "problems": PROBLEM_COLUMNS,
}


def adjust_baskets(
    row: pd.Series,
    item_months: pd.DataFrame,
    items: pd.DataFrame,
    exclusion_items: pd.DataFrame,
    kept_choices: pd.DataFrame,
    model_factors: Callable[[Sequence[pd.Series], BasketSettings], Sequence[pd.Series | str]],
) -> dict[str, Rows]:
    """`model_factors` runs the engine. Item factors are given only where an exclusion needs them."""
    settings = BasketSettings.model_validate_json(row["settings"])
    basket = Basket.from_frame(item_months, items)
    adjuster = BasketAdjuster(
        basket,
        settings,
        lambda levels: model_factors(levels, settings),
        _engine_items(settings, items),
    )
    adjustment = adjuster.adjust(kept=_kept_schemes(kept_choices))
    tables: dict[str, Rows] = {
        "item_tests": adjustment.item_tests,
        "methods": adjustment.methods,
        "problems": [*_problems(adjustment, settings), *_unadjusted_months(basket, adjustment)],
    }
    if adjustment.is_available:
        own = pd.Index(basket.items).isin(exclusion_items.query("is_in_cut_subgroup")["item_code"])
        item_factors = np.where(np.isnan(basket.mom), np.nan, adjustment.item_factors)[own]
        tables["item_factors"] = gather(
            "item_code", basket.items[own], basket.months, seasonal_factor=item_factors
        )
        tables["subgroup_factors"] = gather(
            "subgroup_code", basket.subgroups, basket.months, seasonal_factor=adjustment.subgroup_factors
        )
    return tables


def _engine_items(settings: BasketSettings, items: pd.DataFrame) -> set[str]:
    if settings.engine == "x11":
        return set()
    named = settings.engine_items
    paths = zip(items["item_code"], items["path"], strict=True)
    return {code for code, path in paths if named is None or not set(named).isdisjoint(path)}


def _kept_schemes(choices: pd.DataFrame) -> KeptSchemes:
    methods = choices[choices["kind"] == "method"]
    items = choices.loc[choices["kind"] == "adjusted_item", "code"]
    return KeptSchemes(dict(zip(methods["code"], methods["choice"], strict=True)), set(items))


def _problems(adjustment: Adjustment, settings: BasketSettings) -> Iterator[Problem]:
    if not adjustment.is_available:
        message = "The basket has under three complete years, so it has unadjusted measures only."
        yield Problem("basket", "error", message)
        return
    if not adjustment.is_tested:
        message = "The basket has under five complete years: subgroups are adjusted directly and untested."
        yield Problem("basket", "warning", message)
        return
    for row in adjustment.methods[adjustment.methods["is_stable"].eq(False)].itertuples():
        gap = max(getattr(row, column) for column in GAP_COLUMNS)
        outcome = "It is left unadjusted." if row.method == "none" else f"It is adjusted ({row.method})."
        message = (
            f"The adjustment is not stable: adding a year moves it by up to {gap:.2f} pp, "
            f"against a limit of {settings.stability_limit_pp:g}. {outcome}"
        )
        yield Problem(row.subgroup_code, "warning", message)
    for row in adjustment.item_tests[adjustment.item_tests["combined"].isna()].itertuples():
        is_overruled = settings.overrides.get(row.item_code) == "seasonal"
        ending = " Its override cannot be applied." if is_overruled else ""
        yield Problem(row.item_code, "warning" if is_overruled else "info", row.reason + ending)
    for row in adjustment.methods[adjustment.methods["reason"].str.startswith("It is set to")].itertuples():
        yield Problem(row.subgroup_code, "warning", f"{row.reason} It is left unadjusted.")
    if kept := (adjustment.methods["reason"] == KEPT_REASON).sum():
        message = (
            f"{kept} subgroups keep their released methods, whatever the data and settings now call for."
        )
        yield Problem("refresh", "info", message)
    for code, note in adjustment.engine_notes.items():
        yield Problem(code, "warning", note)


def _unadjusted_months(basket: Basket, adjustment: Adjustment) -> Iterator[Problem]:
    """Months in which something counts in the index, is meant to be adjusted, and has no factor."""
    is_adjusted = adjustment.item_tests["is_adjusted"].to_numpy()
    for number, method in enumerate(adjustment.methods["method"]):
        if method == "direct":
            series = [
                (
                    basket.subgroups[number],
                    basket.subgroup_weights[number],
                    adjustment.subgroup_factors[number],
                )
            ]
        else:
            rows = [row for row in basket.members[number] if is_adjusted[row]]
            series = [(basket.items[row], basket.weights[row], adjustment.item_factors[row]) for row in rows]
        for code, weights, factors in series:
            if (is_raw := (weights > 0) & (factors == 1)).any():
                months = basket.months[is_raw]
                message = (
                    f"{len(months)} months from {months[0]:%Y-%m} to {months[-1]:%Y-%m} are not adjusted: "
                    "factors come from its longest unbroken run. Fill the gaps with imputed prices."
                )
                yield Problem(code, "warning", message)
