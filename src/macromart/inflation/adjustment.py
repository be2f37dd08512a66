"""Seasonal adjustment of a whole basket, after the National Bank of Kazakhstan's 2019 working paper."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macromart.inflation import cautions
from macromart.inflation.basket import Basket
from macromart.inflation.choices import KeptSchemes, SchemeChooser
from macromart.inflation.factors import FEWEST_YEARS, TEST_STATISTICS, Engine, FactorEstimator, Span
from macromart.inflation.final_factors import PROJECTED_YEARS, FinalFactors, Plan, final_factors
from macromart.inflation.item_tests import TESTED_YEARS, classify_items
from macromart.inflation.model_results import ModelResults, model_results
from macromart.inflation.native import NativeEstimator
from macromart.inflation.replacements import join_histories
from macromart.inflation.schemes import GAP_COLUMNS
from macromart.inflation.settings import InflationSettings
from macromart.problems import problem_table

_ITEM_COLUMNS = ["item_code", "seasonality", "reason", "months", *TEST_STATISTICS, "combined", "source"]
_METHOD_COLUMNS = [
    "method",
    "reason",
    "is_stable",
    "is_exhaustive",
    "direct_score",
    "indirect_score",
    *GAP_COLUMNS,
    "source",
]


@dataclass(frozen=True)
class BasketAdjustment:
    """Factors divide month-on-month indices. They are 1 for what is not adjusted.

    complete_years: under 3, nothing is adjusted; under 5, subgroups are adjusted directly and untested.
    engine_notes: why X-11 or a simpler model stood in, by item or subgroup code.
    projected_factors: the items' factors in the two years after the last December.
    modelled: under the native engine, the models, their outliers and the headline's standard error.
    """

    item_tests: pd.DataFrame
    methods: pd.DataFrame
    item_factors: np.ndarray
    subgroup_factors: np.ndarray
    complete_years: int
    engine_notes: dict[str, str]
    problems: pd.DataFrame
    projected_factors: np.ndarray
    modelled: ModelResults | None = None

    @property
    def is_available(self) -> bool:
        return self.complete_years >= FEWEST_YEARS

    @property
    def is_tested(self) -> bool:
        return self.complete_years >= TESTED_YEARS


def adjust_basket(basket: Basket, settings: InflationSettings | None = None) -> BasketAdjustment:
    """Test the items, choose each subgroup's scheme and estimate the factors.

    `basket` has the items' indices and weights, and `settings` are by default those of a workspace.
    The result's `problems` are those that a build records for the same step.
    """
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
        self._given_items = basket.items
        self._joined = join_histories(basket, settings.replaces)
        self.basket = basket = self._joined.basket
        self._new_codes = dict(zip(self._given_items, basket.items[self._joined.rows], strict=True))
        overrides = {self._new_code(code): forced for code, forced in settings.overrides.items()}
        self.settings = settings.model_copy(update={"overrides": overrides | settings.overrides})
        count = len(basket.items)
        # A one-item subgroup is its item, so it needs no estimate of its own.
        self._own_rows = np.array(
            [rows[0] if len(rows) == 1 else count + number for number, rows in enumerate(basket.members)]
        )
        named = {self._new_code(code) for code in engine_items}
        modelled = [row for row, code in enumerate(basket.items) if code in named]
        modelled += self._own_rows[basket.subgroup_rows[modelled]].tolist()
        mom = np.vstack([basket.mom, basket.subgroup_mom])
        year = basket.periods_per_year
        self.estimator = (
            NativeEstimator(mom, basket.months, year, settings.country, settings.holiday_test)
            if settings.engine == "native"
            else FactorEstimator(mom, basket.months, settings.adjust_on, engine, modelled, year)
        )

    def _new_code(self, code: str) -> str:
        return self._new_codes.get(code, code)

    def adjust(
        self, months: int | None = None, kept: KeptSchemes | None = None, with_models: bool = True
    ) -> BasketAdjustment:
        """The adjustment on the first `months` months, by default all, with or without `modelled`."""
        months = months or len(self.basket.months)
        basket, estimator = self.basket.first(months), self.estimator
        end = basket.year_end
        years = (end + estimator.base_months) // basket.periods_per_year
        runs = estimator.runs(end)
        tests = classify_items(estimator, list(basket.items), runs[: len(basket.items)], self.settings)
        item_tests = pd.DataFrame(tests, columns=_ITEM_COLUMNS)
        seasonality = item_tests["seasonality"].to_numpy(str)

        chooser = SchemeChooser(basket, self.settings, estimator, self._own_rows, runs)
        if years >= TESTED_YEARS:
            choices = chooser.compare(seasonality, (kept or KeptSchemes()).renamed(self._new_code))
        else:
            choices = chooser.untested()
        methods = pd.DataFrame([choice.row() for choice in choices], columns=_METHOD_COLUMNS)
        methods.insert(0, "subgroup_code", basket.subgroups)
        method = methods["method"].to_numpy(str)
        is_adjusted = np.zeros(len(basket.items), bool)
        for rows, choice in zip(basket.members, choices, strict=True):
            is_adjusted[rows] = choice.adjusted_items & (choice.method != "none")
        item_tests["is_adjusted"] = is_adjusted

        has_seasonal_item = basket.by_subgroup(seasonality == "seasonal") > 0
        is_seasonal = (method == "direct") | ((method == "indirect") & has_seasonal_item)
        is_untested = chooser.is_short & (~is_adjusted | (years >= TESTED_YEARS))
        is_covered = is_untested & is_seasonal[basket.subgroup_rows]
        plan = Plan(method, self._own_rows, is_adjusted, is_covered)
        sample_end = end if self.settings.factors == "frozen" else months
        factors = self._factors(basket, plan, runs, sample_end)
        modelled = None
        if with_models and isinstance(estimator, NativeEstimator) and years >= FEWEST_YEARS:
            modelled = model_results(basket, estimator, plan, sample_end)

        codes = [*basket.items, *basket.subgroups]
        stand_ins = {codes[row]: stand_in for row, stand_in in estimator.stand_ins.items()}
        problems = cautions.short_basket(years) + self._joined.problems
        if years >= FEWEST_YEARS:
            problems += cautions.of_choices(basket.subgroups, choices, self.settings)
            problems += cautions.of_items(basket, item_tests, method, self.settings, years >= TESTED_YEARS)
            problems += cautions.uncovered_weight(basket, choices, is_untested & ~is_covered)
            problems += cautions.recoded_weight(
                basket, method, seasonality, chooser.is_short, self.settings.replaces
            )
            problems += cautions.of_engine(stand_ins, self.settings, estimator)
            problems += factors.problems + (modelled.problems if modelled else [])

        rows = self._joined.rows
        return BasketAdjustment(
            item_tests=self._as_given(item_tests),
            methods=methods,
            item_factors=factors.items[rows, :months],
            subgroup_factors=factors.subgroups,
            complete_years=years,
            engine_notes={code: stand_in.message for code, stand_in in stand_ins.items()},
            problems=problem_table(problems),
            projected_factors=factors.items[rows, end:],
            modelled=modelled,
        )

    def _factors(self, basket: Basket, plan: Plan, runs: list[Span], sample_end: int) -> FinalFactors:
        if (plan.methods == "none").all():
            length = basket.year_end + PROJECTED_YEARS * basket.periods_per_year
            return FinalFactors(np.ones((len(basket.items), length)), np.ones_like(basket.subgroup_mom), [])
        return final_factors(
            basket, self.estimator, plan, self.estimator.continued(runs, sample_end), sample_end
        )

    def _as_given(self, item_tests: pd.DataFrame) -> pd.DataFrame:
        """A row for each item as given. A code that was joined to its successor shares that one's tests."""
        table = item_tests.iloc[self._joined.rows].reset_index(drop=True)
        is_replaced = table["item_code"] != self._given_items
        if is_replaced.any():
            joined = table["reason"] + " It is tested together with " + table["item_code"] + "."
            table["reason"] = table["reason"].mask(is_replaced, joined)
            table["item_code"] = pd.array(self._given_items, dtype="str")
        return table
