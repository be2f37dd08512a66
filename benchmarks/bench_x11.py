"""X-11 with its seasonality tests against the Census program in metafile mode, one core each."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.census import Case, run_metafile, write_specs
from benchmarks.seasonal_series import random_series
from benchmarks.timing import Figure, best_seconds
from macromart.seasonal import seasonality_tests, x11

SERIES, MONTHS = 2_000, 180


def measure() -> list[Figure]:
    rng = np.random.default_rng(11)
    values = np.array([random_series(rng, MONTHS, 12) for _ in range(SERIES)])
    ours = best_seconds(lambda: seasonality_tests(x11(values)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outputs = write_specs(folder, [Case(series) for series in values], "d10 d11 d12 d13 c17")
        census = best_seconds(lambda: run_metafile(folder))
        adjusted = np.array([output.table("d11") for output in outputs])
    gap = float(np.abs(x11(values).adjusted / adjusted - 1).max())
    times = f"{1e3 * ours / SERIES:.3f} against {1e3 * census / SERIES:.2f} ms a series"
    return [
        Figure(
            f"X-11 and its tests against the Census program, {SERIES:,} series of {MONTHS} months",
            f"{census / ours:.0f} times as fast ({times})",
            "at least 20",
            census / ours >= 20,
        ),
        Figure("Largest relative gap between the two adjustments", f"{gap:.0e}", "at most 1e-9", gap <= 1e-9),
    ]
