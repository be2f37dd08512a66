"""Fit one series or many. Each fit is a computation of its own, so company and cores cannot change it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from macromart.interrupts import check_stopped
from macromart.problems import Problem, ProblemLog
from macromart.regarima.automatic import choose_model
from macromart.regarima.outliers import OutlierSearch
from macromart.regarima.peak import likelihood_shortfall
from macromart.regarima.polynomials import largest_root
from macromart.regarima.result import ArimaFit, complete
from macromart.regarima.selection import choose_regressors, choose_scale
from macromart.regarima.task import AIRLINE, COMPONENTS, SEARCHABLE, ArimaError, ArimaTask

T = TypeVar("T")
R = TypeVar("R")

FEWEST_YEARS = 3
# The work grows with the square of the number of gaps.
MOST_GAPS = 600
# As if a coefficient were off by a seventh of its standard error.
_NEGLIGIBLE_LIKELIHOOD = 0.01


@dataclass(frozen=True)
class ArimaFailure:
    """Stands for a series that has no model."""

    task: ArimaTask
    message: str

    @property
    def problems(self) -> list[Problem]:
        return [Problem("model_failed", self.task.name, "error", self.message)]


def fit_arima(task: ArimaTask) -> ArimaFit:
    """Settle what `task` leaves open and estimate the model. Raises ArimaError if there is none."""
    task = _checked(task)
    log = ProblemLog(task.name)
    series, model = choose_scale(task)
    search = OutlierSearch(series)
    if task.orders is None:
        try:
            model = series.refine(choose_model(series, model, search), task.tolerance)
        except ArimaError as error:
            d, seasonal_d = task.differencing or AIRLINE.differencing
            simple = AIRLINE._replace(d=d, seasonal_d=seasonal_d)
            fit = fit_arima(replace(task, orders=simple))
            log.warn("simpler_model_used", f"{error} The model {simple} was used.")
            return replace(fit, problems=log.problems + fit.problems)
    else:
        model = search.run(choose_regressors(series, model), tolerance=task.tolerance)

    if not model.has_converged:
        log.warn("model_not_converged", f"The estimates of the model {model.orders} had not settled.")
    elif (shortfall := likelihood_shortfall(series, model)) > _NEGLIGIBLE_LIKELIHOOD:
        log.warn(
            "model_not_converged",
            f"The model {model.orders} has an AR root next to the unit circle, and its estimation ended at "
            f"least {shortfall:.2f} below the peak of the log-likelihood. That can move every period. "
            "Try a difference in the place of an AR term.",
        )
    if not search.is_robust:
        log.inform(
            "outlier_scale_not_robust",
            "Most residuals are next to zero, as when a value seldom changes, so outliers were judged "
            "against the residuals' standard deviation and not their median.",
        )
    if not search.is_complete:
        log.warn("outlier_limit_reached", "The search for outliers ended at its limit, so some may remain.")
    with np.errstate(over="ignore"):
        fit = complete(series, model, log)
        if not np.isfinite(fit.in_units(fit.linearised)).all():
            raise ArimaError(f"The model {model.orders} gives estimates or forecasts without bound.")
    return fit


def fit_many(tasks: Sequence[ArimaTask], workers: int | None = None) -> list[ArimaFit | ArimaFailure]:
    """A fit, or the reason why there is none, for each task. `workers` defaults to one per core."""

    def attempt(task: ArimaTask) -> ArimaFit | ArimaFailure:
        try:
            return fit_arima(task)
        except ArimaError as error:
            return ArimaFailure(task, str(error))

    return in_parallel(attempt, tasks, workers)


def in_parallel(work: Callable[[T], R], items: Sequence[T], workers: int | None = None) -> list[R]:
    """`work` on each item, in threads: estimation and the outlier search run outside Python's global lock."""

    def unless_stopped(item: T) -> R:
        check_stopped()
        return work(item)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(workers or cores, len(items))
    if workers <= 1:
        return [unless_stopped(item) for item in items]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(unless_stopped, items))
    finally:
        pool.shutdown(cancel_futures=True)


def _checked(task: ArimaTask) -> ArimaTask:
    values = np.array(task.values, float)
    if values.ndim != 1 or np.isinf(values).any():
        raise ArimaError("The values must be one series of finite numbers, with NaN where one is missing.")
    if task.period not in (4, 12) or task.transform not in ("auto", "log", "none") or task.horizon < 0:
        raise ArimaError("period must be 4 or 12, transform auto, log or none, and horizon at least 0.")
    if not set(task.outlier_types) <= set(SEARCHABLE):
        raise ArimaError(f"The outliers that can be searched for are {', '.join(SEARCHABLE)}.")
    [positions] = (~np.isnan(values)).nonzero()
    known = values[positions]
    span = positions[-1] - positions[0] + 1 if len(known) else 0
    if span < FEWEST_YEARS * task.period or len(known) < 2 * task.period:
        raise ArimaError(
            f"A model needs {FEWEST_YEARS} years of data, and there are {len(known)} observations."
        )
    if span - len(known) > MOST_GAPS:
        raise ArimaError(f"A model bridges at most {MOST_GAPS} gaps, and there are {span - len(known)}.")
    if known.min() == known.max():
        raise ArimaError("A constant series has no model.")
    if not 1e-100 < np.abs(known).max() < 1e100:
        raise ArimaError("The values are too large or too small to square. Change their units.")
    if task.transform == "log" and known.min() <= 0:
        raise ArimaError("Zero or negative values have no logs.")
    _check_terms(task, len(values) + task.horizon)
    return replace(task, values=values, outliers=tuple(dict.fromkeys(task.outliers)))


def _check_terms(task: ArimaTask, length: int) -> None:
    for group in task.regressors:
        rows = group.rows
        if rows.shape[1] < length or not np.isfinite(rows[:, :length]).all():
            raise ArimaError(f"The regressor {group.name} needs a value in each of {length} periods.")
        if not len(rows) == len(group.terms) == len(group.held) or group.component not in COMPONENTS:
            raise ArimaError(f"The names, fixed coefficients or component of {group.name} do not fit it.")
    for kind, position, end in task.outliers:
        has_end = end is not None and end >= position
        if kind not in (*SEARCHABLE, "SO") and not (kind in ("RP", "TL") and has_end):
            raise ArimaError(f"{kind} is no outlier. Use AO, LS, TC or SO, or RP or TL with an end.")
    if not task.arma:
        return
    terms = task.orders.terms(task.period) if task.orders else {}
    if unknown := sorted(set(task.arma) - set(terms)):
        raise ArimaError(f"{unknown[0]} is fixed, and the given orders have no such coefficient.")
    for factor in range(4):
        coefficients = np.zeros(max(lag for _, lag in terms.values()))
        for term, value in task.arma.items():
            if terms[term][0] == factor:
                coefficients[terms[term][1] - 1] = value
        is_whole = all(term in task.arma for term in terms if terms[term][0] == factor)
        if not np.isfinite(coefficients).all() or (is_whole and largest_root(coefficients) > 1 + 1e-6):
            raise ArimaError("The fixed ARMA coefficients are not stationary or not invertible.")
