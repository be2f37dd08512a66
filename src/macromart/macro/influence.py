"""What drives each variable and what it drives: direct elasticities and total multipliers."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from macromart.macro.health import Health
from macromart.macro.linear import Linearized
from macromart.macro.terms import Term


def measure_influence(linear: Linearized, health: Health) -> pd.DataFrame:
    """A row for each endogenous variable and each driver, at each lag, whose effect can reach it.

    A multiplier is in the variables' units and an elasticity in percent per percent, both at `linear.levels`.
    """
    system, structure = linear.system, linear.system.structure
    size = len(structure.endogenous)
    is_direct = np.zeros(linear.slopes.shape, bool)
    for row, name in enumerate(structure.endogenous):
        for term in system.arguments(name):
            is_direct[term.lag, row, structure.position[term.variable]] = True
    # Links are traced through the terms, because rounding leaves no exact zeros in an inverse.
    within_year = _reach(is_direct[0, :, :size], is_direct)
    within_year[0, np.arange(size), np.arange(size)] = True
    ever = np.logical_or.reduce(is_direct)
    is_linked = within_year.copy()
    is_linked[0] |= _reach(ever[:, :size], ever)
    lags, rows, columns = np.nonzero(is_linked)

    total = (
        np.full(is_direct.shape, np.nan) if linear.total is None else np.where(within_year, linear.total, 0)
    )
    long_run = np.full(is_direct.shape, np.nan)
    if health.is_stable:
        summed = linear.slopes.sum(axis=0)
        shocks = np.hstack([np.eye(size), summed[:, size:]])
        long_run[0] = np.linalg.solve(np.eye(size) - summed[:, :size], shocks)

    names = np.array(structure.variables)
    terms = [[str(Term(name, lag)) for name in structure.variables] for lag in range(len(is_direct))]
    table = pd.DataFrame(
        {
            "variable": names[rows],
            "term": np.array(terms)[lags, columns],
            "driver": names[columns],
            "lag": lags,
            "is_direct": is_direct[lags, rows, columns],
        }
    )
    by_form = np.where(structure.is_log, linear.levels, 1)
    with np.errstate(all="ignore"):
        to_units = by_form[0, rows] / by_form[lags, columns]
        percent = np.where(structure.is_log, 1, linear.levels)
        to_percent = percent[lags, columns] / np.where(percent[0, rows] == 0, np.nan, percent[0, rows])
    for kind, slopes in [("direct", linear.slopes), ("total", total), ("long_run", long_run)]:
        table[f"{kind}_multiplier"] = slopes[lags, rows, columns] * to_units
        table[f"{kind}_elasticity"] = slopes[lags, rows, columns] * to_percent
    table["is_reliable"] = not health.is_near_singular
    return table


def _reach(links: np.ndarray, drivers: np.ndarray) -> np.ndarray:
    """Extend each driver's direct links along the `links` between endogenous variables."""
    is_reached = np.isfinite(shortest_path(links.astype(float), method="D", unweighted=True))
    return is_reached.astype(np.float32) @ drivers.astype(np.float32) > 0
