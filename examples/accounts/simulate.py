"""Write the files of `simulated/`. Run it with `python examples/accounts/simulate.py [FOLDER]`.

True quarterly output by product and industry is drawn first. The annual matrix is its exact sum. The
preliminary figures are its margins, seen with an error in level that drifts and a little noise.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

NAMES = {
    "A": "Agriculture",
    "B": "Mining",
    "C": "Manufacturing",
    "F": "Construction",
    "G": "Trade",
    "S": "Services",
}
# Output per quarter, with products in rows and industries in columns.
MAKE = np.array(
    [
        [900, 0, 40, 0, 25, 0],
        [0, 1400, 110, 30, 0, 0],
        [120, 190, 4200, 60, 180, 0],
        [20, 70, 90, 1300, 0, 110],
        [60, 0, 260, 40, 1900, 150],
        [30, 90, 210, 120, 240, 5200],
    ]
)
SEASONS = np.array(
    [
        [0.45, 0.80, 1.85, 0.90],
        [0.98, 0.99, 1.00, 1.03],
        [0.92, 0.99, 1.01, 1.08],
        [0.60, 0.95, 1.20, 1.25],
        [0.88, 0.96, 1.02, 1.14],
        [0.95, 0.99, 1.00, 1.06],
    ]
)
QUARTERS = pd.period_range("2019Q1", "2024Q2", freq="Q")
BENCHMARK_YEARS = range(2019, 2024)


def simulate(folder: Path) -> None:
    # RandomState's stream is frozen across NumPy versions.
    random = np.random.RandomState(2017)
    codes, shape = list(NAMES), (len(NAMES), len(QUARTERS))
    activity = np.exp(random.normal(0.012, 0.012, shape).cumsum(axis=1))
    seasons = SEASONS[:, QUARTERS.quarter - 1]
    truth = MAKE[:, :, None] * np.sqrt(seasons[:, None] * seasons) * activity

    preliminary = []
    for dimension, margin in (("product", truth.sum(axis=1)), ("industry", truth.sum(axis=0))):
        drift = random.normal(-0.001, 0.004, shape).cumsum(axis=1)
        seen = margin * np.exp(drift + random.normal(-0.02, 0.003, shape))
        preliminary += [
            (dimension, codes[row], QUARTERS[column].strftime("%Y-Q%q"), round(value, 1))
            for (row, column), value in np.ndenumerate(seen)
        ]
    annual = [
        (codes[row], codes[column], year, round(value))
        for year in BENCHMARK_YEARS
        for (row, column), value in np.ndenumerate(truth[:, :, QUARTERS.year == year].sum(axis=2))
        if value
    ]
    for name, rows, columns in (
        ("preliminary", preliminary, ["dimension", "code", "period", "value"]),
        ("annual", annual, ["product", "industry", "period", "value"]),
        ("codes", list(NAMES.items()), ["code", "name"]),
    ):
        pd.DataFrame(rows, columns=columns).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    simulate(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("simulated"))
