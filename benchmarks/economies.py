"""Made-up economies, and windows on the US examples, on which forecasts and the solver are measured."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from macromart import Macromodel, load_macromodel

EXAMPLES = Path(__file__).resolve().parents[1] / "examples" / "macromodels"
_BURN_IN = 10


def simulated_economy(seed: int, years: int) -> Macromodel:
    """Thirty variables, with four origins after `years` years.

    Growth rates depend on each other, on exogenous variables, on a cycle and on a slowly moving drift, each
    with a strength drawn for the economy. A fifth of the variables are stationary rates. The equations list
    their true terms among as many false ones.
    """
    random = np.random.default_rng(seed)
    size, trending, outside, length = 30, 24, 4, _BURN_IN + years + 6

    def autoregression(persistence: float | np.ndarray, shocks: np.ndarray) -> np.ndarray:
        for year in range(1, length):
            shocks[year] += persistence * shocks[year - 1]
        return shocks

    def sparse(columns: int, per_row: float, mean: float) -> np.ndarray:
        return (random.random((size, columns)) < per_row / columns) * random.normal(
            mean, mean, (size, columns)
        )

    outer = random.normal(0.02, random.uniform(0.02, 0.2, outside), (length, outside))
    links, lagged, exposures = (
        sparse(size, 2, 0.15),
        sparse(size, 0.5, 0.1),
        sparse(outside, 1, random.uniform(0, 0.2)),
    )
    np.fill_diagonal(links, 0)
    cycle = autoregression(random.uniform(0, 0.6), random.standard_t(4, length) * random.uniform(0.005, 0.03))
    drift = random.uniform(0, 0.08) + autoregression(0.9, random.normal(0, random.uniform(0, 0.015), length))
    own = random.standard_t(4, (length, size)) * random.uniform(0.005, 0.05, size)
    impulses = np.outer(cycle, random.normal(1, 0.7, size)) + np.outer(drift, random.normal(1, 0.3, size))
    impulses += own + outer @ exposures.T
    growth = np.zeros((length, size))
    for year in range(1, length):
        growth[year] = np.linalg.solve(np.eye(size) - links, impulses[year] + lagged @ growth[year - 1])
    rates = 50 + 50 * autoregression(random.uniform(0, 0.9, size - trending), growth[:, trending:].copy())
    values = np.hstack([np.exp(growth[:, :trending].cumsum(axis=0)), rates, np.exp(outer.cumsum(axis=0))])

    names = [f"v{index}" for index in range(size + outside)]
    terms = np.array([*names, *(f"{name}(-1)" for name in names[:size])])
    is_listed = np.hstack([links, exposures, lagged]) != 0
    is_listed |= random.random(is_listed.shape) < is_listed.mean()
    np.fill_diagonal(is_listed, False)
    settings = {
        "estimator": "kur",
        "sample": [2001, 1999 + years],
        "equations": {name: terms[row].tolist() for name, row in zip(names[:size], is_listed, strict=True)},
    }
    data = pd.DataFrame(values[_BURN_IN:], range(2000, 2000 + length - _BURN_IN), names)
    logged = [*names[:trending], *names[size:]]
    return Macromodel(data.loc[: 2004 + years], settings, forms=dict.fromkeys(logged, "log"))


def us_windows(name: str, years: int) -> Iterator[Macromodel]:
    """An example on stretches of its data, each with four origins after `years` years; no origin repeats."""
    model = load_macromodel(EXAMPLES / name)
    first, last = model.data.index[[0, -1]]
    for start in range(last - years - 3, first, -4):
        settings = model.settings.model_dump(
            include={"estimator", "equations", "identities", "standard_candidates"}
        )
        settings["sample"] = [start, start + years - 2]
        yield Macromodel(model.data.loc[start - 1 : start + years + 3], settings, forms=model.forms)


def linked_regions(regions: int) -> Macromodel:
    """Seven equations a region, logged with additive identities, joined by trade into one nonlinear block."""
    random = np.random.default_rng(0)
    levels = {"c": 60.0, "i": 20.0, "m": 30.0, "x": 30.0, "w": 50.0, "y": 100.0, "k": 200.0, "g": 20.0}
    coefficients, identities = {}, {}
    for own in range(regions):
        partners = [(own + 1) % regions, *random.choice(regions, 2, replace=False)]
        elasticities = {
            "c": {f"w{own}": 0.5, f"c{own}(-1)": 0.3},
            "i": {f"y{own}": 0.6, f"k{own}(-1)": -0.1},
            "m": {f"y{own}": 1.0},
            "x": {f"m{partner}": 0.3 for partner in partners},
            "w": {f"y{own}": 0.7, f"w{own}(-1)": 0.2},
        }
        for name, slopes in elasticities.items():
            constant = np.log(levels[name]) - sum(b * np.log(levels[term[0]]) for term, b in slopes.items())
            coefficients[f"{name}{own}"] = {"const": constant, "trend": 0.005, **slopes}
        identities[f"y{own}"] = f"c{own} + i{own} + g{own} + x{own} - m{own}"
        identities[f"k{own}"] = f"0.9 * k{own}(-1) + i{own}"
    columns = {f"{name}{own}": level for own in range(regions) for name, level in levels.items()}
    settings = {"estimator": "given", "sample": [2020, 2020], "trend_origin": 2020, "forecast_to": 2030}
    return Macromodel(
        pd.DataFrame(columns, index=[2019, 2020]),
        settings | {"identities": identities},
        forms=dict.fromkeys(columns, "log"),
        coefficients=coefficients,
    )
