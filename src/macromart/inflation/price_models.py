"""The model of one price: the airline model in logs, with outliers and moving holidays.

One model serves every item, as nothing else is needed to tell a tariff step from a season, and orders that
change from year to year would revise the factors.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from macromart.calendars import holiday_regressors
from macromart.inflation.final_factors import PROJECTED_YEARS
from macromart.periods import periods_per_year
from macromart.problems import Problem
from macromart.regarima import (
    ArimaFit,
    ArimaTask,
    Intervention,
    RegressorGroup,
    canonical_parts,
    fit_arima,
)

_OUTLIER_T = 4.0
# Far stricter than the AICC, which would give a holiday to one item in six by chance.
_HOLIDAY_T = 2.5
_CONFIRMING_T = 2.0
# A calendar month with fewer known rates has no pattern to estimate.
_FEWEST_RATES = 3
_TOLERANCE = 1e-5


class PriceEffect(NamedTuple):
    """A holiday by its name, or an outlier by its kind and position. `size` is in logs."""

    name: str
    position: int | None
    size: float
    t_statistic: float


@dataclass(frozen=True)
class PriceModel:
    """What is kept of a fit. Positions count from the base month, whose price has no rate."""

    orders: str
    arma: dict[str, float]
    residual_sd: float
    holidays: tuple[PriceEffect, ...]
    outliers: tuple[PriceEffect, ...]
    problems: tuple[Problem, ...]

    @classmethod
    def of(cls, fit: ArimaFit) -> "PriceModel":
        found = [
            PriceEffect(each.kind, each.position, *_estimate(fit, each))
            for each in fit.outliers
            if each not in fit.task.outliers
        ]
        # A holiday that never moves in the sample, or a missing rate in a first year, has no effect to miss.
        problems = tuple(each for each in fit.problems if each.code != "regressor_not_identified")
        residual_sd = float(np.sqrt(fit.variance))
        return cls(str(fit.orders), fit.arma, residual_sd, _kept_holidays(fit), tuple(found), problems)


def level_task(
    levels: np.ndarray, first: pd.Period, country: str | None, shifts: Sequence[Intervention] = ()
) -> ArimaTask:
    """The model of `levels`, which begin in the period `first` and are NaN where there is no price."""
    year = periods_per_year(first)
    horizon = PROJECTED_YEARS * year
    return ArimaTask(
        levels,
        year,
        regressors=_holidays(country, first, len(levels) + horizon),
        critical_value=_OUTLIER_T,
        horizon=horizon,
        tolerance=_TOLERANCE,
        outliers=shifts,
        quick_search=True,
    )


def rate_task(mom: np.ndarray, base: pd.Period, country: str | None) -> ArimaTask:
    """The model of a series of price ratios that follow the period `base`.

    An unknown ratio is a level shift of unknown size. Where its calendar month is hardly ever known, it is
    taken to be the mean ratio, so that the factors of the other months still cancel over a year.
    """
    logs, is_missing = np.log(mom), np.isnan(mom)
    shifts: list[Intervention] = []
    if is_missing.any():
        year = periods_per_year(base)
        season = np.arange(len(mom)) % year
        is_seen = np.bincount(season[~is_missing], minlength=year)[season] >= _FEWEST_RATES
        shifts = [Intervention("LS", each + 1) for each in np.flatnonzero(is_missing & is_seen).tolist()]
        logs[is_missing] = np.nanmean(logs)
    levels = np.ones(len(mom) + 1)
    levels[1:] = np.exp(logs.cumsum())
    return level_task(levels, base, country, shifts)


@lru_cache(maxsize=256)
def _holidays(country: str | None, first: pd.Period, count: int) -> tuple[RegressorGroup, ...]:
    table = holiday_regressors(country, pd.period_range(first, periods=count))
    return tuple(RegressorGroup(str(name), table[name].to_numpy()) for name in table)


def _kept_holidays(fit: ArimaFit) -> tuple[PriceEffect, ...]:
    holidays = (PriceEffect(group.name, None, *_estimate(fit, group)) for group in fit.regressors)
    return tuple(each for each in holidays if abs(each.t_statistic) > _HOLIDAY_T)


def doubtful_holidays(fit: ArimaFit) -> list[PriceEffect]:
    """The kept holidays that do not stand out from the other changes of their own months. Raises ArimaError.

    A price that is reset every April, by ever different amounts, is far noisier there than the model takes it
    to be. The search also removes the Aprils that do not fit Easter, so the rest seem to follow it.
    """
    groups, doubtful = {group.name: group for group in fit.regressors}, []
    for holiday in _kept_holidays(fit):
        group, again = groups[holiday.name], fit
        is_moved = np.abs(np.diff(group.values, prepend=group.values[0])) > 1e-9
        others = [each for each in fit.outliers if each in fit.task.outliers or not is_moved[each.position]]
        if len(others) < len(fit.outliers):
            again = fit_arima(replace(fit.task, outliers=others, outlier_types=()))
        size, _ = _estimate(again, group)
        if size * np.sign(holiday.size) <= _CONFIRMING_T * _error_by_month(again, group):
            doubtful.append(holiday)
    return doubtful


def _error_by_month(fit: ArimaFit, group: RegressorGroup) -> float:
    """A holiday's standard error where each calendar month has a variance of its own."""
    model, count = fit.model, len(fit.residuals)
    loadings = model.covariance[model.places[group].start] @ model.white[:-1] / model.variance
    months = np.arange(len(loadings)) % fit.task.period
    variances = np.bincount(months[-count:], fit.residuals**2) / np.bincount(months[-count:])
    return float(np.sqrt(loadings**2 @ variances[months]))


def without_doubtful_holidays(fit: ArimaFit) -> ArimaFit:
    """Fitted anew without them, so that the outliers are not those that suited them. Raises ArimaError."""
    while names := {each.name for each in doubtful_holidays(fit)}:
        kept = tuple(group for group in fit.task.regressors if group.name not in names)
        fit = fit_arima(replace(fit.task, regressors=kept))
    return fit


def _estimate(fit: ArimaFit, term: RegressorGroup | Intervention) -> tuple[float, float]:
    """A coefficient and its t-statistic. `fit.coefficients` is slow, as it has the ARMA errors too."""
    place = fit.model.places[term]
    return fit.model.beta[place].item(), fit.model.t_statistics[place].item()


def outlier_free_changes(fit: ArimaFit) -> np.ndarray:
    """The changes in the log price that outliers and holidays leave."""
    return np.diff(fit.linearised[: len(fit.task.values)])


def clipped_changes(fit: ArimaFit) -> np.ndarray:
    """The changes that holidays leave, with the outliers cut down to the range of the outlier-free ones."""
    changes = np.diff(np.log(fit.task.values) - fit.effects["calendar"][: len(fit.task.values)])
    outlier_free = outlier_free_changes(fit)
    return changes.clip(outlier_free.min(), outlier_free.max())


def seasonal_ratios(fit: ArimaFit, model: PriceModel) -> tuple[np.ndarray, PriceModel]:
    """Month-on-month factors over the sample and its horizon, and `model` with what decomposing it met.

    A holiday that fails its test stays in the model, where it does no harm, and out of the factors.
    Raises ArimaError.
    """
    parts = canonical_parts(fit, errors=False, trend=False)
    regressors = {group.name: group.values for group in fit.task.regressors}
    logs = np.log(parts.pure_seasonal) + sum(each.size * regressors[each.name] for each in model.holidays)
    if parts.problems:
        model = replace(model, problems=(*model.problems, *parts.problems))
    return np.exp(logs[1:] - logs[:-1]), model


def ratio_errors(fit: ArimaFit) -> np.ndarray:
    """The standard errors of the logs of the sample's month-on-month factors."""
    errors = canonical_parts(fit, trend=False).growth_error
    assert errors is not None
    return errors[1 : len(fit.task.values)]
