"""Fit, all at once, every regression that adds one candidate to the same arguments."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from macromart.macro.regression import COLLINEAR

SIGNIFICANCE = 0.05
# Residuals this small beside the variable are rounding, and nothing is left to explain.
EXACT_FIT = 1e-10


class Trials(NamedTuple):
    """One entry per candidate. `residuals` has a row for every row of the input, fitted or not."""

    is_possible: np.ndarray
    significant_slopes: np.ndarray
    is_significant: np.ndarray
    squared_residuals: np.ndarray
    residuals: np.ndarray


@cache
def _critical_t(freedom: int) -> float:
    return float(stdtrit(freedom, 1 - SIGNIFICANCE / 2))


def try_candidates(y: np.ndarray, arguments: np.ndarray, candidates: np.ndarray, n: int) -> Trials:
    """Regress the first `n` rows of y on a constant, `arguments` and each column of `candidates` in turn.

    By the Frisch-Waugh theorem one factorization of the shared arguments serves every candidate.
    """
    shared = np.column_stack([np.ones(len(y)), arguments])
    q, r = np.linalg.qr(shared[:n])
    is_regular = (abs(r.diagonal()) > COLLINEAR * np.linalg.norm(shared[:n], axis=0)).all()
    inverse = np.linalg.solve(r if is_regular else np.eye(len(r)), q.T)
    base_slopes, loadings = inverse @ y[:n], inverse @ candidates[:n]
    left, news = y - shared @ base_slopes, candidates - shared @ loadings
    spread = np.sum(news[:n] ** 2, axis=0)
    is_possible = is_regular & (spread > COLLINEAR**2 * np.sum(candidates[:n] ** 2, axis=0))
    spread[~is_possible] = 1
    added = left[:n] @ news[:n] / spread
    residuals = left[:, None] - news * added
    squared = np.sum(residuals[:n] ** 2, axis=0)
    freedom = n - shared.shape[1] - 1
    slopes = np.vstack([base_slopes[1:, None] - loadings[1:] * added, added])
    factors = np.vstack([np.sum(inverse[1:] ** 2, axis=1)[:, None] + loadings[1:] ** 2 / spread, 1 / spread])
    counts = np.sum(slopes**2 > _critical_t(freedom) ** 2 * factors * squared / freedom, axis=0)
    return Trials(is_possible, counts, is_possible & (counts == len(slopes)), squared, residuals)


def is_explained(residuals: np.ndarray, y: np.ndarray) -> bool:
    return bool(np.ptp(residuals) <= EXACT_FIT * abs(y).max())
