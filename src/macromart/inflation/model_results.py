"""What the native engine adds to an adjustment: the models, their outliers, and the headline's error."""

from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from macromart.calendars import unknown_holiday_note
from macromart.inflation import cautions
from macromart.inflation.basket import Basket
from macromart.inflation.factors import Span, repeat_last_year
from macromart.inflation.final_factors import Plan
from macromart.inflation.native import NativeEstimator
from macromart.inflation.price_models import doubtful_holidays, ratio_errors
from macromart.problems import Problem
from macromart.regarima import ArimaError, ArimaFit, in_parallel
from macromart.workers import usable_cores

MODEL_COLUMNS = [
    "code",
    "kind",
    "is_used",
    "model",
    "ma",
    "seasonal_ma",
    "residual_sd_pct",
    "holidays",
    "outlier_count",
]
_BAND_Z = NormalDist().inv_cdf(0.95)
EFFECT_COLUMNS = ["code", "kind", "effect", "period", "size_pct", "t_statistic"]


class ModelResults(NamedTuple):
    """models: a row per item, and per subgroup of several items, that has a model.

    effects: a row per outlier, and per holiday that is in the factors, which has no period.
    headline_margin_pp: by month, half the width of the 90% band that the factors give the adjusted headline.
    """

    models: pd.DataFrame
    effects: pd.DataFrame
    headline_margin_pp: np.ndarray
    problems: list[Problem]


def model_results(basket: Basket, estimator: NativeEstimator, plan: Plan, sample_end: int) -> ModelResults:
    count, runs = len(basket.items), estimator.runs(sample_end)
    codes = [*basket.items, *basket.subgroups]
    spans = [
        runs[row] for row in np.union1d(np.arange(count), plan.own_rows) if estimator.can_adjust(runs[row])
    ]
    weights = _headline_weights(basket, plan)
    models, effects, problems = [], [], list(_unknown_holidays(estimator.country))
    for span, model in zip(spans, estimator.models(spans), strict=True):
        key = codes[span.row], "item" if span.row < count else "subgroup"
        is_used = bool(weights[span.row].any())
        gaps = span.start + np.flatnonzero(np.isnan(estimator.mom[span.row, span.start : span.stop]))
        if len(gaps):
            problems.append(cautions.bridged_rates(basket, key[0], gaps, is_used))
        if isinstance(model, str):
            continue
        arma = model.arma.get("ma(1)"), model.arma.get(f"ma({basket.periods_per_year})")
        holidays = ", ".join(each.name for each in model.holidays) or None
        models.append(
            (*key, is_used, model.orders, *arma, 100 * model.residual_sd, holidays, len(model.outliers))
        )
        for each in (*model.holidays, *model.outliers):
            period = None if each.position is None else estimator.first_day(span, each.position)
            effects.append((*key, each.name, period, 100 * np.expm1(each.size), each.t_statistic))
        if is_used:
            problems += [Problem(each.code, key[0], each.severity, each.message) for each in model.problems]
    used = estimator.fits([span for span in spans if weights[span.row].any()])
    for span, fit in used.items():
        problems += _doubtful_holidays(codes[span.row], fit, weights[span.row].max())
    return ModelResults(
        pd.DataFrame(models, columns=MODEL_COLUMNS),
        pd.DataFrame(effects, columns=EFFECT_COLUMNS).astype({"period": "datetime64[s]"}),
        _BAND_Z * _headline_error_pp(list(used.items()), weights, sample_end, basket.periods_per_year),
        problems,
    )


def _unknown_holidays(country: str | None) -> Iterator[Problem]:
    if country and (note := unknown_holiday_note(country)):
        message = f"{note} What they do to prices stays in the adjusted rates."
        yield Problem("moving_holiday_unknown", "country", "warning", message)


def _doubtful_holidays(code: str, fit: ArimaFit, weight: float) -> Iterator[Problem]:
    try:
        doubtful = doubtful_holidays(fit)
    except ArimaError as error:
        message = f"Its holidays stay in the factors, though their second test failed. {error}"
        yield Problem("holiday_doubtful", code, "warning", message)
        return
    for each in doubtful:
        message = (
            f"Its `{each.name}` effect of {100 * np.expm1(each.size):.2g}% does not stand out from the "
            "other changes in that holiday's months, as when a price is reset there every year. It is in "
            f"the factors of up to {100 * weight:.3g}% of the basket's weight. `holiday_test: strict` "
            "leaves it out."
        )
        yield Problem("holiday_doubtful", code, "warning", message)


def _headline_weights(basket: Basket, plan: Plan) -> np.ndarray:
    """For each of the estimator's rows, the share of the basket that its factors adjust."""
    in_indirect = (plan.methods == "indirect")[basket.subgroup_rows] & (plan.is_adjusted | plan.is_covered)
    weights = np.vstack([basket.weights * in_indirect[:, None], np.zeros_like(basket.subgroup_weights)])
    is_direct = plan.methods == "direct"
    weights[plan.own_rows[is_direct]] = basket.subgroup_weights[is_direct]
    return weights / basket.subgroup_weights.sum(axis=0)


def _headline_error_pp(
    fits: Sequence[tuple[Span, ArimaFit]], weights: np.ndarray, sample_end: int, year: int
) -> np.ndarray:
    """The series' errors are taken to be as correlated as their residuals, since one shock disturbs many.

    A month after the sample has the error of the same month a year before.
    """
    errors, residuals = np.zeros((2, len(fits), sample_end))
    outcomes = in_parallel(_errors, fits, usable_cores())
    for number, ((span, fit), found) in enumerate(zip(fits, outcomes, strict=True)):
        errors[number, span.start : span.stop] = found
        size = np.sqrt(np.square(fit.residuals).sum())
        residuals[number, span.stop - len(fit.residuals) : span.stop] = fit.residuals / (size or 1)
    weighted = repeat_last_year(errors, weights.shape[1], year) * weights[[span.row for span, _ in fits]]
    return 100 * np.sqrt(np.square(np.einsum("st,sr->tr", weighted, residuals)).sum(axis=1))


def _errors(fitted: tuple[Span, ArimaFit]) -> np.ndarray | float:
    try:
        return ratio_errors(fitted[1])
    except ArimaError:
        # X-11 stands in for this series, with a warning, and has no standard errors.
        return 0.0
