"""Seasonal adjustment of a whole basket, after the National Bank of Kazakhstan's 2019 working paper."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from macromart.inflation.basket import Basket
from macromart.inflation.factors import (
    MIN_OBSERVATIONS,
    TEST_STATISTICS,
    Engine,
    FactorEstimator,
    Span,
    longest_runs,
    repeat_last_year,
)
from macromart.inflation.item_tests import TESTED_OBSERVATIONS, classify_items
from macromart.inflation.schemes import IndirectSchemes, Scheme, choose_method
from macromart.inflation.settings import InflationSettings

GAP_COLUMNS = ("factor_gap_pp", "mom_gap_pp", "yoy_gap_pp")
_ITEM_COLUMNS = ["item_code", "seasonality", "reason", "months", *TEST_STATISTICS, "combined"]
_METHOD_COLUMNS = ["method", "reason", "is_stable", "is_exhaustive", "direct_score", "indirect_score"]


@dataclass(frozen=True)
class KeptSchemes:
    """Choices to keep instead of making them anew: each subgroup's method, and the adjusted items."""

    methods: Mapping[str, str] = field(default_factory=dict)
    adjusted_items: Collection[str] = ()


@dataclass(frozen=True)
class Adjustment:
    """Factors divide month-on-month indices. They are 1 for what is not adjusted.

    complete_years: under 3, nothing is adjusted; under 5, subgroups are adjusted directly and untested.
    engine_failures: why X-11 stood in for the engine, by item or subgroup code.
    """

    item_tests: pd.DataFrame
    methods: pd.DataFrame
    item_factors: np.ndarray
    subgroup_factors: np.ndarray
    complete_years: int
    engine_failures: dict[str, str]

    @property
    def is_available(self) -> bool:
        return 12 * self.complete_years >= MIN_OBSERVATIONS

    @property
    def is_tested(self) -> bool:
        return 12 * self.complete_years >= TESTED_OBSERVATIONS


def adjust_basket(basket: Basket, settings: InflationSettings | None = None) -> Adjustment:
    """Test the items, choose each subgroup's scheme and estimate the factors with X-11."""
    return BasketAdjuster(basket, settings or InflationSettings()).adjust()


class BasketAdjuster:
    """Adjusts a basket as of any month. The estimator's rows are the items, then the subgroups."""

    def __init__(
        self,
        basket: Basket,
        settings: InflationSettings,
        engine: Engine | None = None,
        engine_items: Collection[str] = (),
    ) -> None:
        self.basket, self.settings = basket, settings
        count = len(basket.items)
        # A one-item subgroup is its item, so it needs no estimate of its own.
        self._own_rows = [rows[0] if len(rows) == 1 else count + n for n, rows in enumerate(basket.members)]
        modelled = [row for row, code in enumerate(basket.items) if code in engine_items]
        modelled += [self._own_rows[basket.subgroup_rows[row]] for row in modelled]
        mom = np.vstack([basket.mom, basket.subgroup_mom])
        self.estimator = FactorEstimator(mom, basket.months, settings.adjust_on, engine, modelled)

    def adjust(self, months: int | None = None, kept: KeptSchemes | None = None) -> Adjustment:
        """The adjustment on the first `months` months, by default all."""
        months = months or len(self.basket.months)
        basket, end = self.basket, self.basket.first(months).year_end
        runs = longest_runs(self.estimator.mom[:, :end])
        item_runs = runs[: len(basket.items)]
        tests = classify_items(self.estimator, list(basket.items), item_runs, self.settings)
        item_tests = pd.DataFrame(tests, columns=_ITEM_COLUMNS)
        observations = self.estimator.observations(Span(0, 0, end))
        if observations >= TESTED_OBSERVATIONS:
            seasonality = item_tests["seasonality"].to_numpy(str)
            choices, is_adjusted = self._choose_schemes(seasonality, runs, end, kept or KeptSchemes())
        else:
            choices = [self._untested(code, runs[row]) for code, row in self._subgroups()]
            is_adjusted = np.zeros(len(basket.items), bool)
        methods = pd.DataFrame(choices, columns=[*_METHOD_COLUMNS, *GAP_COLUMNS])
        methods.insert(0, "subgroup_code", basket.subgroups)
        chosen = methods["method"].to_numpy(str)
        if observations < TESTED_OBSERVATIONS:
            is_adjusted = (chosen == "direct")[basket.subgroup_rows]
            is_adjusted &= [self._can_adjust(run) for run in item_runs]
            is_adjusted &= [self.settings.overrides.get(code) != "none" for code in basket.items]
        item_tests["is_adjusted"] = is_adjusted
        item_factors, subgroup_factors = self._final_factors(chosen, is_adjusted, runs, end, months)
        codes = [*basket.items, *basket.subgroups]
        failures = {codes[row]: reason for row, reason in self.estimator.failures.items()}
        return Adjustment(item_tests, methods, item_factors, subgroup_factors, observations // 12, failures)

    def _subgroups(self) -> list[tuple[str, int]]:
        return list(zip(self.basket.subgroups, self._own_rows, strict=True))

    def _can_adjust(self, run: Span) -> bool:
        return self.estimator.observations(run) >= MIN_OBSERVATIONS and self.estimator.varies(run)

    def _forced_method(self, code: str, own_row: int) -> str | None:
        """A subgroup's override. That of a sole item counts too if it rules adjustment out."""
        overrides = self.settings.overrides
        if own_row < len(self.basket.items) and overrides.get(self.basket.items[own_row]) == "none":
            return "none"
        return None if overrides.get(code) == "seasonal" else overrides.get(code)

    def _untested(self, code: str, run: Span) -> dict[str, Any]:
        if self._forced_method(code, run.row) == "none":
            return {"method": "none", "reason": "Set in overrides."}
        if not self._can_adjust(run):
            return {
                "method": "none",
                "reason": "It has under three complete years, or its rate never varies.",
            }
        return {"method": "direct", "reason": "Untested: the basket has under five complete years."}

    def _choose_schemes(
        self, seasonality: np.ndarray, runs: list[Span], end: int, kept: KeptSchemes
    ) -> tuple[list[dict[str, Any]], np.ndarray]:
        basket, limit = self.basket, self.settings.stability_limit_pp
        is_kept = np.array([code in kept.adjusted_items for code in basket.items])
        is_kept &= [self.settings.overrides.get(code) != "none" for code in basket.items]
        is_candidate = (seasonality != "none") | is_kept
        forced = {code: self._forced_method(code, row) for code, row in self._subgroups()}
        is_compared = [
            is_candidate[rows].any() or (forced[code] or kept.methods.get(code)) == "direct"
            for code, rows in zip(basket.subgroups, basket.members, strict=True)
        ]
        needed = sorted(
            {*np.flatnonzero(is_candidate).tolist(), *np.array(self._own_rows)[is_compared].tolist()}
        )
        windows = [self.estimator.factors([runs[row] for row in needed], end - lag) for lag in (24, 12, 0)]

        choices, is_adjusted = [], np.zeros(len(basket.items), bool)
        for (code, own_row), rows, compare in zip(
            self._subgroups(), basket.members, is_compared, strict=True
        ):
            if not compare:
                reason = (
                    "Set in overrides." if forced[code] == "none" else "No item is seasonal or uncertain."
                )
                choices.append({"method": "none", "reason": reason})
                continue
            schemes = IndirectSchemes(basket.mom[rows], basket.shares[rows], [each[rows] for each in windows])
            items, is_exhaustive = schemes.best(seasonality[rows], limit)
            if kept.methods.get(code, "none") != "none":
                is_forced = [self.settings.overrides.get(item) == "seasonal" for item in basket.items[rows]]
                items = is_kept[rows] | (items & is_forced)
            direct = Scheme.judge(schemes.mom, [each[own_row] for each in windows], limit)
            indirect = direct if len(rows) == 1 else Scheme.judge(schemes.mom, schemes.factors(items), limit)
            method, reason = choose_method(direct, indirect, "seasonal" in seasonality[rows], self.settings)
            if len(rows) == 1 and method != "none":
                reason = f"Its one item is {seasonality[rows[0]]}, and the adjustment is "
                reason += "stable." if direct.is_stable else "not stable."
            if override := forced[code]:
                method, reason = override, "Set in overrides."
            elif code in kept.methods:
                method, reason = kept.methods[code], "Kept from the latest release until the year turns."
            if len(rows) == 1 and method != "none":
                method, items = "direct", np.array([True])
            is_adjusted[rows] = items & (method != "none")
            choices.append(_describe(method, reason, direct, indirect) | {"is_exhaustive": is_exhaustive})
        return choices, is_adjusted

    def _final_factors(
        self, methods: np.ndarray, is_adjusted: np.ndarray, runs: list[Span], end: int, months: int
    ) -> tuple[np.ndarray, np.ndarray]:
        basket = self.basket
        if self.settings.factors == "concurrent":
            runs, end = [self._continued(run, months) for run in runs], months
        direct_rows = np.array(self._own_rows)[methods == "direct"]
        needed = sorted({*np.flatnonzero(is_adjusted).tolist(), *direct_rows.tolist()})
        if not needed:
            return np.ones((len(basket.items), months)), np.ones((len(basket.subgroups), months))
        factors = self.estimator.factors([runs[row] for row in needed], end)
        subgroup_factors = np.ones((len(basket.subgroups), end))
        subgroup_factors[methods == "direct"] = factors[direct_rows]
        for number in np.flatnonzero(methods == "indirect"):
            rows = basket.members[number]
            schemes = IndirectSchemes(basket.mom[rows], basket.shares[rows], [factors[rows]])
            subgroup_factors[number] = schemes.factors(is_adjusted[rows])[0]
        item_factors = factors[: len(basket.items)]
        return repeat_last_year(item_factors, months), repeat_last_year(subgroup_factors, months)

    def _continued(self, run: Span, months: int) -> Span:
        """The run with the months that follow it unbroken."""
        is_gap = np.isnan(self.estimator.mom[run.row, run.stop : months])
        return run._replace(stop=run.stop + int(np.append(is_gap, True).argmax()))


def _describe(method: str, reason: str, direct: Scheme, indirect: Scheme) -> dict[str, Any]:
    """A row of the methods table. An unadjusted subgroup shows its better scheme."""
    better = min(indirect, direct, key=lambda scheme: (not scheme.is_stable, scheme.score))
    shown = {"direct": direct, "indirect": indirect}.get(method, better)
    return {
        "method": method,
        "reason": reason,
        "is_stable": shown.is_stable,
        "direct_score": direct.score,
        "indirect_score": indirect.score,
        **dict(zip(GAP_COLUMNS, shown.gaps, strict=True)),
    }
