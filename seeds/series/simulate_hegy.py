"""Write hegy_quantiles.csv: `python seeds/series/simulate_hegy.py`. It takes about a minute.

Under the null hypothesis the series is a seasonal random walk, y(t) = y(t-s) + e(t), with Gaussian e.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from macromart.series.hegy import DETERMINISTICS, distribution_of, hegy_regression, statistic_names

SEED = 1990
REPLICATIONS = 40_000
YEARS = (5, 7, 10, 20, 60)
PER_MILLE = (1, 5, 10, 25, 50, 100, 200, 350, 500, 650, 800, 900, 950, 975, 990, 995, 999)
_BATCH = 100


def simulate(period: int, years: int) -> pd.DataFrame:
    random = np.random.default_rng([SEED, period, years])
    draws: dict[str, list[np.ndarray]] = {deterministic: [] for deterministic in DETERMINISTICS}
    for _ in range(REPLICATIONS // _BATCH):
        walks = random.normal(size=(_BATCH, years, period)).cumsum(axis=1).reshape(_BATCH, -1)
        for deterministic, statistics in draws.items():
            statistics.append(hegy_regression(walks, period, deterministic, lags=0)[0])
    kinds = np.array([distribution_of(name) for name in statistic_names(period)])
    rows = [
        (period, years, deterministic, kind, *_quantiles(np.concatenate(statistics)[:, kinds == kind]))
        for deterministic, statistics in draws.items()
        for kind in dict.fromkeys(kinds)
    ]
    keys = ["frequency", "years", "deterministic", "distribution"]
    return pd.DataFrame(rows, columns=[*keys, *(f"q{level:03d}" for level in PER_MILLE)])


def _quantiles(draws: np.ndarray) -> np.ndarray:
    return np.quantile(draws, np.array(PER_MILLE) / 1000).round(4)


if __name__ == "__main__":
    table = pd.concat(simulate(period, years) for period in (4, 12) for years in YEARS)
    table.to_csv(Path(__file__).with_name("hegy_quantiles.csv"), index=False)
