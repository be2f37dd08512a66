"""One year of a large product-by-industry table: every method, and the quarterly matrices."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Figure, best_seconds, run_measured
from macromart.accounts import reconcile

LARGE, SMALL = 1000, 500
ROOT = Path(__file__).resolve().parents[1]


def simulate(size: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """No cell is zero, and as in real tables an industry's own product is nine tenths of its output."""
    random = np.random.default_rng(size)
    secondary = random.lognormal(0, 1, (size, size))
    cells = (secondary + np.diag(9 * secondary.sum(axis=0))) * random.lognormal(0, 0.5, size)
    seasons = random.dirichlet(np.full(4, 50), size)
    codes = pd.Index([f"{number:04d}" for number in range(size)])
    sides = []
    for dimension, truth in (
        ("product", cells @ seasons),
        ("industry", cells.sum(axis=0)[:, None] * seasons),
    ):
        columns = {
            "dimension": dimension,
            "code": codes.repeat(4),
            "period": [f"2020-Q{quarter}" for quarter in range(1, 5)] * size,
            "value": (truth * random.lognormal(0, 0.005, truth.shape)).ravel(),
        }
        sides.append(pd.DataFrame(columns))
    annual = pd.DataFrame(cells, codes.rename("product"), codes.rename("industry")).stack()
    return pd.concat(sides), annual.rename("value").reset_index().assign(period="2020")


def solve(preliminary: pd.DataFrame, annual: pd.DataFrame, **settings: object) -> None:
    result = reconcile(preliminary, annual, **settings)
    if len(result.matrix) != 4 * len(annual) or len(result.matrix_gaps):
        raise RuntimeError("The matrices do not meet their margins.")


def measure() -> list[Figure]:
    # Memory comes first: a child's peak starts from its parent's size.
    with tempfile.TemporaryDirectory() as workspace:
        library = run_measured([sys.executable, "-m", __name__, workspace], ROOT)
        build = run_measured([sys.executable, "-m", "macromart", "build", workspace], ROOT)
    # The compared methods cost time per code, which would flatter the time per cell.
    small, large = (best_seconds(partial(solve, *simulate(size), compare=())) for size in (SMALL, LARGE))
    per_cell = large / small * (SMALL / LARGE) ** 2
    table = f"{LARGE:,} products by {LARGE:,} industries"
    return [
        Figure(
            f"Peak memory of `reconcile`, {table}", f"{library.peak_gb:.2f} GB", "1 GB", library.peak_gb <= 1
        ),
        Figure(f"Peak memory of a build, {table}", f"{build.peak_gb:.2f} GB", "1 GB", build.peak_gb <= 1),
        Figure(
            f"Time per cell of `reconcile`, {LARGE**2:,} cells against {SMALL**2:,}",
            f"{per_cell:.2f} times ({large:.1f} s and {small:.1f} s)",
            "about 1, at most 1.5",
            per_cell <= 1.5,
        ),
    ]


if __name__ == "__main__":
    tables = simulate(LARGE)
    solve(*tables)
    folder = Path(sys.argv[1], "accounts", "large")
    folder.mkdir(parents=True)
    for name, rows in zip(("preliminary", "annual"), tables, strict=True):
        rows.to_csv(folder / f"{name}.csv", index=False)
