"""Adjust one series: choose its method, apply the policies to the result, and check it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from macromart.calendars import stock_contrasts, weekday_contrasts
from macromart.periods import period_label
from macromart.problems import ProblemLog
from macromart.series import cautions
from macromart.series.assessment import Assessed
from macromart.series.breaks import likeliest_break
from macromart.series.candidates import Candidate, modelled_candidate, run_x11, x11_candidate
from macromart.series.current import with_released_factors, with_released_flags
from macromart.series.forcing import forced, report_unforced_years
from macromart.series.forecasts import plain_forecast
from macromart.series.modelling import Fitted, forecast_horizon
from macromart.series.refresh import Released
from macromart.series.residuals import MISFIT_SIGNIFICANCE, STRICT_SIGNIFICANCE
from macromart.series.sample import Sample, take_sample
from macromart.series.screening import Screen
from macromart.series.selection import MODELLED_METHODS, MethodChooser, SeriesTask
from macromart.series.stability import history_start
from macromart.series.unit_roots import UnitRoot, suggested_differencing, unit_root_tests
from macromart.x13 import Runner, X13Error
from macromart.x13.identify import MIN_YEARS
from macromart.x13.model import differencing

__all__ = ["SeriesOutcome", "SeriesTask", "adjust_one", "growth_pct"]

_SHORT_SPAN_SHARE = 0.6
_RECENT_YEARS = 2


@dataclass(frozen=True)
class SeriesOutcome:
    """`facts` are about the series or its selected method, rather than about each candidate.

    `estimated` is the selected candidate before its totals were forced or released factors took its place.
    """

    sample: Sample
    candidates: dict[str, Assessed]
    selected: Assessed
    estimated: Candidate
    fitted: Fitted | None
    unit_roots: list[UnitRoot]
    facts: dict[str, Any]


def adjust_one(task: SeriesTask, runner: Runner, log: ProblemLog) -> SeriesOutcome:
    """Raises UnusableSeriesError if there is no result at all; lesser trouble goes into `log`."""
    settings = task.settings
    sample = take_sample(task.values, settings, log)
    chooser = MethodChooser(task, sample, runner, log)
    method, reason = chooser.choose()
    estimated, fitted, facts = chooser.candidates[method].candidate, chooser.fitted, chooser.facts
    released = _released_factors(chooser)
    if released and released.method != "x11":
        # Today's fit is not what adjusts the series.
        facts["is_fallback"] = False
    elif released and method != "x11":
        facts["is_fallback"] = True
        reason = (
            f"The released factors are plain X-11's, and refresh: current holds them in place of {method}'s."
        )
    if method == "none":
        log.inform("left_unadjusted", f"Left unadjusted. {reason}")
    elif facts["is_fallback"]:
        log.warn("plain_x11_used", reason)
    if run := estimated.run:
        log.problems += [replace(each, subject=log.subject) for each in run.problems]
        for note in run.notes:
            log.warn("decomposed_otherwise", f"{note} Try another `arima`, or `method: x11_arima`.")
    refresh = fitted.refresh if fitted else settings.refresh if chooser.released else "full"
    cautions.report_unused_settings(estimated, settings, log)
    if fitted:
        cautions.report_census_limits(sample, estimated, fitted, settings, log)

    if released:
        selected = chooser.add(
            with_released_factors(sample, _with_forecast(estimated, chooser), released, log)
        )
        selected = with_released_flags(sample, selected, released, settings.contaminated != "flagged")
        refresh, reason = "current", "The latest release's factors are applied, so its figures stay."
        if force := settings.forcing:
            why = "Under refresh: current nothing is forced anew, so they wait for the review."
            report_unforced_years(sample, selected.candidate, force, why, log)
    else:
        selected = _with_forecast_and_totals(chooser.candidates[method], chooser)
        refresh = "fixed_model" if refresh == "current" else refresh
    chooser.candidates[selected.method] = selected
    cautions.report_what_is_left(selected, settings, log)
    cautions.report_corrections(sample, selected, settings, log)

    # Only a noise-free series has no X-11 candidate.
    has_noise = "x11" in chooser.candidates
    unit_roots = unit_root_tests(sample.filled, sample.frequency, settings.hegy_lags) if has_noise else []
    if suggested := suggested_differencing(unit_roots):
        facts["suggested_differencing"] = "({}, {})".format(*suggested)
        if fitted:
            facts["differencing_disagrees"] = differencing(str(fitted.model.arima)) != suggested
    if method not in ("none", "calendar"):
        facts |= _stability_facts(estimated, chooser) | _misfit_facts(chooser)
    facts |= {"reason": reason, "refresh": refresh, "unit": settings.unit}
    return SeriesOutcome(sample, chooser.candidates, selected, estimated, fitted, unit_roots, facts)


def _released_factors(chooser: MethodChooser) -> Released | None:
    """The release whose factors `refresh: current` applies, unless the settings have turned from it."""
    released, settings = chooser.latest, chooser.settings
    if settings.refresh != "current" or released is None or released.figures is None:
        return None
    is_additive = not released.is_multiplicative and released.method != "none"
    # Plain X-11 may have stood in for the very method that the settings ask for.
    is_fallback_held = released.method == "x11" and settings.method in MODELLED_METHODS
    if released.is_multiplicative and not chooser.sample.is_positive:
        why = "they are ratios, and the series is no longer positive"
    elif is_additive and released.is_rescaled(chooser.sample.values):
        why = "they are differences, and the series has changed its unit or base"
    elif settings.method not in ("auto", released.method) and not is_fallback_held:
        why = f"they are by {released.method}, and the settings ask for {settings.method}"
    elif settings.transform == "none" and released.transform == "log":
        why = "they are ratios, and the settings ask for differences"
    elif settings.transform == "log" and released.transform == "none" and chooser.sample.is_positive:
        why = "they are differences, and the settings ask for logs"
    else:
        return released
    chooser.log.warn(
        "factors_not_released", f"The released factors were not applied: {why}. Every figure may move."
    )
    return None


def _with_forecast(candidate: Candidate, chooser: MethodChooser) -> Candidate:
    sample, settings, log = chooser.sample, chooser.settings, chooser.log
    horizon = forecast_horizon(settings, sample.frequency)
    if horizon < (settings.forecast_periods or 0):
        log.inform("forecast_shortened", f"The forecasts end after {horizon} periods, which is three years.")
    if not horizon:
        return candidate
    forecast = candidate.forecast
    if forecast is None:
        if candidate.run:
            log.warn(
                "forecast_without_model",
                "The engine gave no forecasts. They are by the airline model, with no calendar effects.",
            )
        forecast = plain_forecast(sample, candidate, horizon)
    if sample.values.min() >= 0:
        value, low, high = np.maximum([forecast.value, forecast.low, forecast.high], 0)
        forecast = replace(forecast, value=value, low=low, high=high)
    return replace(candidate, forecast=forecast)


def _with_forecast_and_totals(assessed: Assessed, chooser: MethodChooser) -> Assessed:
    candidate, force = _with_forecast(assessed.candidate, chooser), chooser.settings.forcing
    if not force or candidate.method == "none":
        return replace(assessed, candidate=candidate)
    return chooser.add(forced(chooser.sample, candidate, force, chooser.log))


def _misfit_facts(chooser: MethodChooser) -> dict[str, Any]:
    """Look for what the model lacks and no residual test shows: a seasonal break, and a stock's weekdays."""
    fitted, sample, log = chooser.fitted, chooser.sample, chooser.log
    if fitted is None or fitted.job.is_bare:
        return {}
    run = next(filter(None, (each.candidate.run for each in chooser.candidates.values())))
    screen = Screen.of(sample, fitted.model, run.estimates)
    facts: dict[str, Any] = {}
    as_stock, as_flow = (
        screen.p_value(each(sample.periods)) for each in (stock_contrasts, weekday_contrasts)
    )
    if as_stock < np.fmin(STRICT_SIGNIFICANCE, as_flow):
        facts["looks_like_stock"] = True
        log.warn(
            "stock_weekdays_left",
            "The series moves with the weekday on which a period ends, and so does adjusted. "
            "If it is a stock, set trading_days: stock.",
        )
    if found := likeliest_break(sample, screen):
        facts["seasonal_break_p"] = found.p_value
    if found and found.p_value < MISFIT_SIGNIFICANCE:
        facts["seasonal_break"], when = found.period.start_time, period_label(found.period)
        log.warn(
            "seasonal_break",
            f"The seasonal pattern changes abruptly around {when}, which distorts the years on both sides. "
            f"Add SB {when} to outliers.",
        )
    return facts


def _stability_facts(whole: Candidate, chooser: MethodChooser) -> dict[str, Any]:
    """The span check: repeat the selected method, search included, on the last part of the sample."""
    sample, frequency = chooser.sample, chooser.sample.frequency
    is_measured = not np.isnan(whole.diagnostics.get("mean_revision_pct", np.nan))
    is_due = chooser.settings.stability_checks and history_start(sample) is not None
    facts = {"stability_failed": is_due and not is_measured, "stability_skipped": not (is_due or is_measured)}
    values = sample.values.iloc[-int(np.ceil(_SHORT_SPAN_SHARE * len(sample.periods))) :]
    short = Sample(values[values.first_valid_index() :])
    if not chooser.settings.stability_checks or short.values.count() < MIN_YEARS * frequency:
        return facts
    if whole.method in MODELLED_METHODS and chooser.fitted:
        try:
            fitted = chooser.fit(short, chooser.fitted.engine, ProblemLog())
            repeated = modelled_candidate(short, fitted, whole.method, False, ProblemLog())
        except X13Error as error:
            chooser.log.inform("span_not_checked", f"The span check on {short.span} has no result. {error}")
            return facts | {"span_failed": True}
    else:
        repeated = x11_candidate(short, run_x11(short, "log" if whole.is_multiplicative else "none"), False)
    recent = -_RECENT_YEARS * frequency
    growth = growth_pct(pd.Series(whole.adjusted))
    change = growth.to_numpy()[recent:] - growth_pct(pd.Series(repeated.adjusted)).to_numpy()[recent:]
    return facts | {
        "span_change_pp": pd.Series(change).abs().max(),
        "span_start": short.periods[0].start_time,
        "growth_deviation_pp": growth.std(),
    }


def growth_pct(level: pd.Series) -> pd.Series:
    """On the previous period; NaN from a base of zero or less, and to a negative value."""
    previous = level.shift()
    return 100 * (level.where(level >= 0) / previous.where(previous > 0) - 1)
