"""Macromodels: the time of `kur` with its backtest, the solver's scaling, and the accuracy of `combined`."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.economies import linked_regions, simulated_economy, us_windows
from benchmarks.timing import Figure, best_seconds, empty_build_seconds
from macromart import Macromodel, load_macromodel
from macromart.macro.report import report
from macromart.macro.time_functions import time_functions


def measure() -> list[Figure]:
    return [_scaling(), *_accuracy(), *_russia()]


def ratio_to_naive(models: Iterable[Macromodel]) -> float:
    """The median one-year error of `combined` over that of the better naive forecast."""
    forecasts = pd.concat(model.backtest().forecasts for model in models).query("horizon == 1")
    errors = (forecasts["forecast"] / forecasts["actual"] - 1).abs().groupby(forecasts["method"]).median()
    return errors["combined"] / errors[["drift", "last"]].min()


def _scaling() -> Figure:
    def seconds(equations: int) -> float:
        model = linked_regions(equations // 7)
        return best_seconds(lambda: model.estimate().forecast(), repeats=5)

    ratio = seconds(700) / seconds(70)
    return Figure("Solving 700 equations, over 70", f"{ratio:.1f}x", "at most 15x", ratio <= 15)


def _accuracy() -> list[Figure]:
    ratios = {}
    for years in (7, 12, 25):
        # Seeds from 1000 on played no part in the choice of the method.
        each = [ratio_to_naive([simulated_economy(1000 + seed, years)]) for seed in range(10)]
        ratios[f"simulated, {years} years"] = np.exp(np.log(each).mean())
        ratios[f"US, {years} years"] = ratio_to_naive(us_windows("us", years))
    ratios["Klein, 7 years"] = ratio_to_naive(us_windows("klein", 7))
    return [
        Figure(f"`combined` error over the better naive one: {name}", f"{ratio:.2f}", "under 1", ratio < 1)
        for name, ratio in ratios.items()
    ]


def _russia() -> list[Figure]:
    real = os.environ.get("MACROMART_REAL_DATA")
    if not real:
        return [Figure("`kur` on Russia", "not run: MACROMART_REAL_DATA is unset", "", False)]
    folder = Path(real) / "macromodels" / "russia"

    def everything() -> None:
        time_functions.cache_clear()
        report(load_macromodel(folder), pd.DataFrame())

    builds = best_seconds(everything) / empty_build_seconds()
    ratio = ratio_to_naive([load_macromodel(folder)])
    return [
        Figure(
            "`kur` on Russia with all runs and the backtest", f"{builds:.2f} D", "at most 1 D", builds <= 1
        ),
        Figure(
            "`combined` error over the better naive one: Russia",
            f"{ratio:.2f}",
            "at most 0.85",
            ratio <= 0.85,
        ),
    ]
