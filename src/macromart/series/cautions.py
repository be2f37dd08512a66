"""What the user should know about the selected adjustment."""

import numpy as np
import pandas as pd

from macromart.problems import ProblemLog
from macromart.series.assessment import Assessed, recent
from macromart.series.candidates import Candidate
from macromart.series.interventions import LongOutlier
from macromart.series.modelling import Fitted
from macromart.series.sample import Sample, list_periods
from macromart.series.settings import SeriesSettings
from macromart.series.stability import history_start
from macromart.wording import first_few


def report_what_is_left(selected: Assessed, settings: SeriesSettings, log: ProblemLog) -> None:
    diagnostics = selected.diagnostics
    if diagnostics["has_residual_seasonality"]:
        log.warn(
            "residual_seasonality",
            "The adjusted series is still seasonal. Try a later start, or a seasonal break under outliers.",
        )
    if diagnostics["has_residual_trading_days"]:
        advice = "a calendar regressor" if settings.country else "country, or a calendar regressor"
        log.warn(
            "residual_trading_days",
            f"The adjusted series still moves with the days of the week. "
            f"Try {advice}, with x11_arima or seats.",
        )
    if count := selected.candidate.floored_periods:
        log.warn(
            "floored_at_zero",
            f"The series is never negative, so adjusted was raised to zero in {count} of its periods.",
        )


def report_corrections(sample: Sample, selected: Assessed, settings: SeriesSettings, log: ProblemLog) -> None:
    def periods(flags: np.ndarray) -> str:
        return list_periods(sample.periods[flags])

    flagged = recent(selected.is_outlier, sample)
    if settings.contaminated is None and flagged.any():
        log.inform(
            "points_flagged",
            f"Saturation flags {periods(flagged)}. Nothing was replaced; series_suspects has the growth that "
            "listing a period under contaminated would give.",
        )
    if settings.contaminated == "flagged" and selected.is_contaminated.any():
        log.warn(
            "points_corrected",
            f"Saturation flags {periods(selected.is_contaminated)}, which corrected replaces. "
            "If those were real events, use adjusted, or list the periods under contaminated.",
        )
    if settings.contaminated == "flagged" and (flagged & ~selected.is_contaminated).any():
        log.inform(
            "correction_withheld",
            f"Saturation flags {periods(flagged & ~selected.is_contaminated)}, but a correction would put a "
            "movement there that the series does not have.",
        )
    if selected.is_interpolated.any():
        log.warn(
            "correction_interpolated",
            f"In {periods(selected.is_interpolated)} the trend has a movement that the series does not, "
            "so corrected is a line through the neighbouring periods.",
        )


def report_census_limits(
    sample: Sample, candidate: Candidate, fitted: Fitted, settings: SeriesSettings, log: ProblemLog
) -> None:
    """Where the program's figures are not quite what their names say."""
    run = candidate.run
    if run is None or run.output is None:
        return
    has_seasonal = not np.allclose(run.seasonal, run.calendar, rtol=1e-12, atol=0)
    if candidate.method == "seats" and "const" in fitted.model.variables and has_seasonal and run.forecast:
        message = (
            "The Census program's SEATS mixes two estimates of the constant in its projected factors, which "
            "refresh: current applies. That moved them by up to 0.5% in trials. engine: native uses one."
        )
        if settings.refresh == "current":
            log.warn("projected_factors_mixed", message)
        else:
            log.inform("projected_factors_mixed", message)
    first = history_start(sample) if run.concurrent is not None else None
    ramps = [each for each in fitted.long_outliers if first and _is_lost_in_history(each, first)]
    if names := [regressor.name for each in ramps for regressor in each.regressors if regressor.variable]:
        log.warn(
            "history_without_outliers",
            f"The Census program does not carry {first_few(names)} through its revision history, so "
            "mean_revision_pct is not quite this model's. engine: native does.",
        )


def _is_lost_in_history(outlier: LongOutlier, first: pd.Period) -> bool:
    """A straight ramp from the history's first period has no effect there yet, and is kept from the next."""
    if outlier.kind == "RP" and outlier.period == first:
        return False
    return outlier.end is not None and outlier.end > first


def report_unused_settings(candidate: Candidate, settings: SeriesSettings, log: ProblemLog) -> None:
    method = candidate.method
    idle_specs = {
        "x11": method not in ("x11_arima", "calendar"),
        "x11regression": method not in ("x11_arima", "calendar"),
        "seats": method != "seats",
        "automdl": settings.arima is not None,
        "pickmdl": settings.arima is not None,
        "outlier": not settings.outlier_types,
        "history": not settings.stability_checks,
        "slidingspans": not settings.stability_checks,
    }
    is_modelled = method not in ("x11", "none")
    unused = [name for name in settings.x13 if not is_modelled or idle_specs.get(name.partition(".")[0])]
    if method == "x11":
        given = (
            "arima",
            "outliers",
            "regressors",
            "coefficients",
            "country",
            "moving_holidays",
            "holiday_dates",
        )
        unused += [name for name in given if getattr(settings, name)]
    if candidate.run:
        held = {
            each.term
            for each in candidate.run.estimates
            if np.isclose(each.coefficient, settings.coefficients.get(each.term, np.nan))
        }
        unused += [f"the coefficient {term}" for term in settings.coefficients if term not in held]
    if unused:
        log.warn(
            "settings_without_effect",
            f"Under the method {method} and the other settings, {', '.join(unused)} had no effect on the "
            "adjusted series. Set method, or remove what is not needed.",
        )
