"""Automatic X-13 runs through the driver, against the Census program run on one series after another."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.seasonal_series import random_series
from benchmarks.timing import Figure, best_seconds
from macromart.x13 import Job, Model, Runner, Search, decompose, find_program, identify
from macromart.x13.spec import render, series_spec

SERIES, MONTHS, CORES = 40, 180, 2

AUTOMATIC = """
transform{function=auto} regression{aictest=(td easter)} outlier{types=(ao ls tc)} automdl{} x11{save=d11}
"""


def one_after_another(levels: list[pd.Series], folder: Path) -> list[np.ndarray]:
    adjusted = []
    for level in levels:
        # The driver's own digits: a change in the last bit can lead the search to another model.
        (folder / "run.spc").write_text(render({"series": series_spec(level)}, {}) + AUTOMATIC)
        subprocess.run([find_program().path, "run", "-n"], cwd=folder, capture_output=True, check=True)
        adjusted.append(np.loadtxt(folder / "run.d11", skiprows=2)[:, 1])
        (folder / "run.d11").unlink()
    return adjusted


def through_the_driver(levels: list[pd.Series], cache: Path) -> list[np.ndarray]:
    runner = Runner(cache, workers=CORES)

    def adjust(level: pd.Series) -> np.ndarray:
        job = Job(level, runner)
        model = identify(job, Model(), Search(tests=("td", "easter"))).model
        return decompose(job, model, "x11_arima").adjusted

    return runner.map(adjust, levels, "X-13")


def measure() -> list[Figure]:
    random, months = np.random.default_rng(13), pd.period_range("2010-01", periods=MONTHS, freq="M")
    levels = [pd.Series(random_series(random, MONTHS, 12), months) for _ in range(SERIES)]
    theirs: list[np.ndarray] = []
    ours: list[np.ndarray] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        serial = best_seconds(lambda: theirs.extend(one_after_another(levels, folder)), repeats=1)
        cold = best_seconds(lambda: ours.extend(through_the_driver(levels, folder / "cache")), repeats=1)
        cached = best_seconds(lambda: through_the_driver(levels, folder / "cache"))
    gap = float(np.abs(np.divide(ours, theirs) - 1).max())
    return [
        Figure(
            f"{SERIES} automatic X-13 runs of {MONTHS} months on {CORES} cores, against one after another",
            f"{serial / cold:.2f} times as fast ({cold:.1f} against {serial:.1f} s)",
            "at least 1.7",
            serial / cold >= 1.7,
        ),
        Figure(
            "The same from the cache, against the driver's first time",
            f"{cold / cached:.0f} times as fast ({cached:.2f} s)",
            "at least 20",
            cold / cached >= 20,
        ),
        Figure("Largest relative gap between the two adjustments", f"{gap:.0e}", "at most 1e-3", gap <= 1e-3),
    ]
