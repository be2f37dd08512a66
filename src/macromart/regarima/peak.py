"""Check that an estimation near a unit AR root has reached the peak of the likelihood.

The likelihood is a narrow ridge there, on which the estimation can stall as if it had converged. A search
without derivatives (Nelder and Mead) shows whether there is higher ground. It moves an AR factor by its
partial autocorrelations, each stretched over the whole line, which makes the ridge wide and straight.
"""

from math import inf, isfinite, log

import numpy as np

from macromart.regarima.compiled import kernels
from macromart.regarima.polynomials import largest_root
from macromart.regarima.regression import Estimated, ModelledSeries

# On real series the estimation stalled only within half this distance of the unit circle.
_NEAR_UNIT_ROOT = 1 - 0.002
_FIRST_STEP = 0.05
_MOST_TRIALS_EACH = 100


def likelihood_shortfall(series: ModelledSeries, model: Estimated) -> float:
    """How much log-likelihood other ARMA coefficients gain, at least. 0 unless an AR root is near 1."""
    ar_root = max(largest_root(model.coefficients(factor)) for factor in (0, 1))
    if ar_root < _NEAR_UNIT_ROOT or not len(model.free):
        return 0.0
    # Slow to import, and seldom needed.
    from scipy.optimize import minimize

    rows, origin = series.design(model.specification)[0], model.table.copy()
    held = model.shape, model.free[:0], model.curvature, series.exact_gaps, 1.0, 1.0, 0
    free_counts = np.bincount(model.free // origin.shape[1], minlength=2)
    # A factor with a fixed or missing lag is moved by its coefficients.
    stretched = [np.s_[row, : model.shape[row]] for row in (0, 1) if free_counts[row] == model.shape[row]]
    for cells in stretched:
        origin[cells] = _stretch(origin[cells])

    def loss(point: np.ndarray) -> float:
        table = origin.copy()
        table.flat[model.free] = point
        for cells in stretched:
            table[cells] = _unstretch(table[cells])
        if any(largest_root(table[row, : model.shape[row]]) > 1 + 1e-6 for row in range(4)):
            return inf
        *_, residuals, log_determinant, _ = kernels().maximise(rows, table, *held)[1]
        variance = max(float(np.square(residuals).sum()) / model.observations, series.rounding**2)
        value = (log_determinant + model.observations * log(variance)) / 2
        return value if isfinite(value) else inf

    start = origin.flat[model.free]
    if not isfinite(before := loss(start)):
        return 0.0
    simplex = np.vstack([start, start - np.diag(np.copysign(_FIRST_STEP, start))])
    options = {"initial_simplex": simplex, "maxfev": _MOST_TRIALS_EACH * len(start)}
    return before - float(minimize(loss, start, method="Nelder-Mead", options=options).fun)


def _stretch(coefficients: np.ndarray) -> np.ndarray:
    """The inverse tanh of a stationary factor's partial autocorrelations, by Durbin-Levinson in reverse."""
    partial = coefficients.copy()
    for lag in range(len(partial) - 1, -1, -1):
        last = partial[lag] = np.clip(partial[lag], -1 + 1e-12, 1 - 1e-12)
        partial[:lag] = (partial[:lag] + last * partial[:lag][::-1]) / (1 - last**2)
    return np.arctanh(partial)


def _unstretch(point: np.ndarray) -> np.ndarray:
    coefficients = np.tanh(point)
    for lag in range(1, len(coefficients)):
        coefficients[:lag] -= coefficients[lag] * coefficients[:lag][::-1]
    return coefficients
