"""Search for outliers as X-13 does: add the largest while any is significant, then drop the weakest.

Additions are judged against a robust scale, which the outliers still to be found cannot inflate, and the
model is estimated again after each (Chang, Tiao and Chen 1988; Findley and others 1998).
"""

from functools import cache
from math import log, pi, sqrt
from statistics import NormalDist

import numpy as np

from macromart.regarima.compiled import kernels
from macromart.regarima.polynomials import difference_polynomial
from macromart.regarima.regression import SEARCH_TOLERANCE, Estimated, ModelledSeries, outlier_patterns
from macromart.regarima.task import SEARCHABLE, Intervention

_LEVEL = 0.05
_QUICK_ROUNDS = 3
_USUAL_LIMIT = 80


@cache
def default_critical_value(count: int) -> float:
    """X-13's curve for `count` dates: through the exact value at 2 and Ljung's (1993) at 100 and 200."""

    def basis(size: int) -> tuple[float, float, float]:
        spread = sqrt(2 * log(size))
        return 1.0, spread, (log(log(size)) + log(4 * pi)) / (2 * spread)

    if count < 2:
        return NormalDist().inv_cdf(1 - _LEVEL / 2)
    extreme = -log(-log(2 - sqrt(1 + _LEVEL)) / 2)
    anchors = np.array([basis(size) for size in (2, 100, 200)])
    values = extreme / anchors[:, 1] + anchors[:, 1] - anchors[:, 2]
    values[0] = NormalDist().inv_cdf((1 + sqrt(1 - _LEVEL)) / 2)
    return float(np.linalg.solve(anchors, values) @ basis(count))


class _Trial:
    """A model whose outliers come and go, as the bare arrays that the kernels take."""

    def __init__(self, series: ModelledSeries, model: Estimated) -> None:
        self.series, self.model, self.found = series, model, list(model.specification.found)
        self.rows = series.design(model.specification)[0]
        self.position = model.table.copy(), model.curvature.copy()
        self.white, self.factor, self.beta = model.white, model.factor, model.beta

    def change(self, rows: np.ndarray, found: list[Intervention]) -> None:
        self.rows, self.found = rows, found
        self.white, self.factor, self.beta = self.series.adapt(rows, self.position, self.model)

    def weak(self, critical_value: float, most: int) -> list[int]:
        """Up to `most` outliers, each insignificant once the weaker are gone, with the ARMA part held."""
        count = len(self.found)
        inverse = kernels().invert_factor(self.factor)[len(self.factor) - count :]
        covariance, beta = kernels().row_products(inverse, inverse), self.beta[len(self.beta) - count :]
        squares = float(np.square(self.white[-1]).sum())
        dropped: list[int] = []
        while len(dropped) < min(most, count):
            variances = np.maximum(covariance.diagonal(), 1e-300)
            gains = beta**2 / variances
            if dropped:
                gains[dropped] = np.inf
            weakest = int(gains.argmin())
            if gains[weakest] >= critical_value**2 * squares / self.model.observations:
                break
            dropped.append(weakest)
            if len(dropped) == most:
                break
            slopes = covariance[weakest] / variances[weakest]
            beta, squares = beta - slopes * beta[weakest], squares + gains[weakest]
            covariance = covariance - slopes[:, None] * covariance[weakest]
        return dropped


class OutlierSearch:
    """After a search, `is_robust` and `is_complete` say whether it had to give anything up."""

    def __init__(self, series: ModelledSeries) -> None:
        self.series, task, time = series, series.task, series.time
        last = time[-1] if task.search_to is None else task.search_to
        in_span = (time >= task.search_from) & (time <= last)
        self.critical_value = task.critical_value or default_critical_value(int(in_span.sum()))
        is_wanted = np.array([kind in task.outlier_types for kind in SEARCHABLE])
        self.is_open = is_wanted[:, None] & (in_span & ~series.is_gap)
        self.is_open[1, 0] = False
        if is_wanted[0]:
            # At the ends these are the same regressor as an AO.
            self.is_open[1, 1] = self.is_open[1:, -1] = False
        for kind, position, _ in task.outliers:
            if kind in SEARCHABLE and time[0] <= position <= time[-1]:
                self.is_open[SEARCHABLE.index(kind), position - time[0]] = False
        self.is_active = bool(self.is_open.any())
        self.is_robust = self.is_complete = True

    def run(
        self, model: Estimated, critical_value: float | None = None, tolerance: float = SEARCH_TOLERANCE
    ) -> Estimated:
        trial = None
        if self.is_active:
            critical_value = critical_value or self.critical_value
            self.is_robust = True
            trial = self._add(model, critical_value)
            if not self.is_complete:
                # A price that seldom changes has a median residual near zero, so every change is an outlier.
                self.is_robust = False
                trial = self._add(model, critical_value)
            self._drop(trial, critical_value)
        if trial is None or tuple(trial.found) == model.specification.found:
            return self.series.refine(model, tolerance)
        specification = model.specification._replace(found=tuple(trial.found))
        self.series.remember(trial.found, model.orders, trial.rows[:-1])
        return self.series.estimate(specification, model, tolerance, resumed=trial.position)

    def _add(self, model: Estimated, critical_value: float) -> _Trial:
        series, trial, count = self.series, _Trial(self.series, model), model.observations
        spare = count - model.parameters + len(trial.found)
        limit = min(max(_USUAL_LIMIT, count // 10), (spare - 2) // 2)
        differences = difference_polynomial(*model.orders.differencing, series.period)
        patterns = outlier_patterns(len(series.time), series.period, series.decay)
        is_seen = ~series.is_gap[len(differences) - 1 :] | (not series.exact_gaps)
        rules = self.is_open, is_seen, critical_value, self.is_robust, (10 * series.rounding) ** 2
        is_quick, first = series.task.quick_search, int(series.time[0])
        for _ in range(_QUICK_ROUNDS if is_quick else max(limit, 0) + 1):
            room = max(limit - len(trial.found), 0)
            picks, regressors, has_scale = kernels().add_outliers(
                *(trial.white, trial.factor, trial.position[0], model.shape, differences, patterns),
                *(*rules, room + 1 if is_quick else 1),
            )
            self.is_complete = has_scale and len(picks) <= room
            if not len(picks) or (self.is_robust and not self.is_complete):
                break
            added = [
                Intervention(SEARCHABLE[int(kind)], first + int(date)) for kind, date in picks[:room].tolist()
            ]
            trial.change(
                np.concatenate([trial.rows[:-1], regressors[:room], trial.rows[-1:]]), trial.found + added
            )
            if not self.is_complete:
                break
        return trial

    def _drop(self, trial: _Trial, critical_value: float) -> None:
        most = len(trial.found) if self.series.task.quick_search else 1
        while trial.found and (weak := trial.weak(critical_value, most)):
            first = len(trial.rows) - len(trial.found) - 1
            kept = [row for row in range(len(trial.rows)) if row - first not in weak]
            trial.change(trial.rows[kept], [each for i, each in enumerate(trial.found) if i not in weak])
