"""Adjust a series with a settled model, by X-11 or by SEATS, and check what comes back."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from macromart.periods import periods_per_year, position_in_year
from macromart.problems import Problem
from macromart.x13.diagnostics import census_stability, model_diagnostics, revision_history, x11_diagnostics
from macromart.x13.execute import Output
from macromart.x13.identify import Job, search_specs
from macromart.x13.model import Estimate, Model, arma_lags, read_estimates
from macromart.x13.program import X13Error
from macromart.x13.spec import Spec, date, listed

Method = Literal["x11_arima", "seats"]

# The seasonal factors, the adjusted series, the trend, and the seasonal and calendar factors together.
_TABLES = {"x11_arima": ("d10", "d11", "d12", "d16"), "seats": ("s10", "s11", "s12", "s16")}
_CALENDAR_TABLES = ("td", "hol")
_MOST_SEATS_TERMS = 3
# SEATS moves a coefficient by less where it only keeps a root off the unit circle, or puts it on.
_MOST_BOUNDING = 0.05


@dataclass(frozen=True)
class Forecast:
    """The original's forecasts with their 95% interval, and the projected factors, as in a Decomposition."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray
    seasonal: np.ndarray
    calendar: np.ndarray


@dataclass(frozen=True)
class Decomposition:
    """`seasonal` includes `calendar`, so that it alone separates the original from `adjusted`.

    `diagnostics` are named as the columns of `series_diagnostics`. `concurrent` has the first estimate of
    each adjusted value from `history_from` to the last but one. `notes` say what differs from the model.
    """

    is_multiplicative: bool
    adjusted: np.ndarray
    trend: np.ndarray
    seasonal: np.ndarray
    calendar: np.ndarray
    estimates: list[Estimate]
    spec: str
    output: Output | None = None
    diagnostics: dict[str, Any] = field(default_factory=dict)
    forecast: Forecast | None = None
    concurrent: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()


def decompose(job: Job, model: Model, method: Method, history_from: pd.Period | None = None) -> Decomposition:
    """With `history_from`, the run adds a revision history and, for positive data, sliding spans."""
    spec, output = _run(job, model, method, history_from)
    if method == "seats" and not output.table("s10"):
        raise X13Error(_seats_refusal(str(model.arima)))
    pure, adjusted, trend, seasonal = (_column(output, name, job) for name in _TABLES[method])
    is_multiplicative = _mode(job, model, method) != "add"
    remove = np.divide if is_multiplicative else np.subtract
    calendar, original = remove(seasonal, pure), job.values.to_numpy()
    if _takes_out_more(job, method) and adjusted.all():
        seasonal = np.where(np.isnan(original), seasonal, remove(original, adjusted))
    rebuilt = adjusted * seasonal if is_multiplicative else adjusted + seasonal
    if np.nanmax(np.abs(rebuilt - original)) > 1e-6 * np.nanmax(np.abs(original)):
        raise X13Error("X-13 returned components that do not make up the series.")
    if is_multiplicative and min(adjusted.min(), trend.min(), pure.min()) <= 0:
        raise X13Error("X-13 returned zero or negative components for a positive series.")

    diagnostics = model_diagnostics(output, periods_per_year(job.values.index)) | census_stability(output)
    if method == "seats":
        diagnostics["seats_arima"] = output.diagnostics.get("seatsmdl")
    else:
        diagnostics |= x11_diagnostics(output)
    history = revision_history(output)
    result = Decomposition(
        is_multiplicative,
        adjusted,
        trend,
        seasonal,
        calendar,
        read_estimates(output, model, job.values.index[0]),
        spec,
        output,
        diagnostics,
        _forecast(job, model, method, output),
        history[0] if history else None,
        _seats_changes(output, model),
    )
    return _reassigned(result, model) if model.disguised else result


def _seats_changes(output: Output, model: Model) -> tuple[str, ...]:
    """SEATS may take other orders, or estimate the same ones again even where coefficients are fixed."""
    used = output.diagnostics.get("seatsmdl") or model.arima
    if used != model.arima:
        return (f"SEATS decomposed the model {used} in place of {model.arima}, which can move every period.",)
    fitted, taken = _arma(output, ""), _arma(output, "seats$")
    changes = [
        f"{value:.2f} for {'seasonal ' * (kind == 'Seasonal')}{part}({lag}) in place of {before:.2f}"
        for (part, kind, lag), value in taken.items()
        if abs(value - (before := fitted.get((part, kind, lag), 0.0))) > _MOST_BOUNDING
    ]
    if not changes:
        return ()
    return (
        f"SEATS estimated the model {used} again and took {', '.join(changes)}, which can move every period.",
    )


def _arma(output: Output, prefix: str) -> dict[tuple[str, str, int], float]:
    """From lines such as `AR$Seasonal$04$04`. Those of SEATS give the period as 12 for quarters too."""
    coefficients = {}
    for key in output.diagnostics:
        if key.startswith((f"{prefix}AR$", f"{prefix}MA$")):
            part, kind, _, lag = key.removeprefix(prefix).split("$")
            coefficients[part, kind, int(lag)] = output.number(key)
    return coefficients


def _run(job: Job, model: Model, method: Method, history_from: pd.Period | None) -> tuple[str, Output]:
    extra: Spec = {"estimate": {"save": "rsd"}, "check": {"save": "acf"}, "forecast": {"save": "fct"}}
    saved = {"save": listed(_TABLES[method]), "appendfcst": "yes"}
    if method == "seats":
        # Where the model has no admissible decomposition, SEATS is to take the nearest that has.
        extra["seats"] = {"noadmiss": "yes", **saved}
        extra["regression"] = {"save": listed(_CALENDAR_TABLES)}
    else:
        extra["x11"] = {"mode": _mode(job, model, method), **saved, "savelog": "(q q2)"}
    if history_from is not None:
        if job.values.min() > 0:
            extra["slidingspans"] = {"additivesa": "percent", "save": "(sfs ads chs)"}
        extra["history"] = {"estimates": "sadj", "start": date(history_from), "save": "sae"}
    if job.open_search and not job.is_bare:
        model, search = job.open_search
        for block, arguments in search_specs(model, search).items():
            extra[block] = extra.get(block, {}) | arguments
        if model.transform == "auto":
            extra.get("x11", {}).pop("mode", None)
    return job.run(model, extra)


def _mode(job: Job, model: Model, method: Method) -> str:
    own = "mult" if model.transform == "log" else "add"
    return job.arguments.get("x11.mode", own).lower() if method == "x11_arima" else own


def _takes_out_more(job: Job, method: Method) -> bool:
    """Whether a raw argument makes the adjusted series other than the original less its factors."""
    names = {"transform.adjust", "transform.constant"}
    if method == "x11_arima":
        names |= {"x11.final", "x11.mode", "x11.keepholiday"}
    return bool(names & job.arguments.keys())


def _seats_refusal(arima: str) -> str:
    """The program gives its reason only as a note in its printout."""
    instead = "Give another model under arima, or use x11_arima."
    for part, factors in arma_lags(arima).items():
        if any(lags != list(range(1, len(lags) + 1)) for lags in factors):
            return f"SEATS takes no model with missing lags, such as {arima}. {instead}"
        if len(factors[0]) > _MOST_SEATS_TERMS:
            terms = f"{_MOST_SEATS_TERMS} {part.upper()} terms"
            return f"SEATS takes at most {terms}, and the model {arima} has {len(factors[0])}. {instead}"
    return f"SEATS found no seasonal component in the model {arima}."


def _at(output: Output, name: str, periods: pd.PeriodIndex, position: int = -1) -> np.ndarray:
    """A column of a saved table, whose rows begin with a date such as 202004. NaN where it has no row."""
    rows = {row[0]: row[position] for row in output.table(name)}
    first, frequency = periods[0], periods_per_year(periods)
    years, positions = np.divmod(position_in_year(first) - 1 + np.arange(len(periods)), frequency)
    return np.array([rows.get(key, np.nan) for key in (100 * (first.year + years) + positions + 1).tolist()])


def _column(output: Output, name: str, job: Job) -> np.ndarray:
    values = _at(output, name, job.values.index)
    if not np.isfinite(values).all():
        raise X13Error(f"X-13 ended without a complete table {name.upper()}.")
    return values


def _forecast(job: Job, model: Model, method: Method, output: Output) -> Forecast | None:
    """More forecasts would move X-11's adjustment, so those that the run lacks come from a second run."""
    if not job.horizon:
        return None
    periods = pd.period_range(job.values.index[-1] + 1, periods=job.horizon)
    pure_table, *_, seasonal_table = _TABLES[method]
    is_additive = _mode(job, model, method) == "add"

    def read(output: Output) -> np.ndarray:
        forecasts = (_at(output, "fct", periods, position) for position in (1, 2, 3))
        seasonal, pure = (_at(output, name, periods) for name in (seasonal_table, pure_table))
        calendar = seasonal - pure if is_additive else seasonal / pure
        if method == "seats":
            # Beyond the data, SEATS's pure factors have the calendar in them too.
            for effect in (_at(output, name, periods) for name in _CALENDAR_TABLES if output.table(name)):
                calendar = calendar + effect if is_additive else calendar * effect
        return np.array([*forecasts, seasonal, calendar])

    rows = read(output)
    if np.isnan(rows).any():
        lead = str(max(job.horizon, periods_per_year(periods)))
        arguments = {**job.arguments, "forecast.maxlead": lead, "forecast.exclude": "0"}
        try:
            _, longer = _run(replace(job, arguments=arguments, is_bare=False), model, method, None)
        except X13Error:
            return None
        rows = np.where(np.isnan(rows), read(longer), rows)
    return Forecast(*rows) if np.isfinite(rows).all() else None


def _reassigned(run: Decomposition, model: Model) -> Decomposition:
    """The program took some columns for holidays. Give each effect to the component that it belongs to."""
    coefficients = {each.term: each.coefficient for each in run.estimates if each.part == "regressor"}
    length = len(run.adjusted)

    def effect(*usertypes: str) -> np.ndarray:
        effects = [
            coefficients.get(each.name, 0) * each.values
            for each in model.disguised
            if each.usertype in usertypes
        ]
        return sum(effects, np.zeros(len(model.columns[0].values)))

    def plus(values: np.ndarray, effects: np.ndarray, first: int = 0) -> np.ndarray:
        part = effects[first : first + len(values)]
        return values * np.exp(part) if run.is_multiplicative else values + part

    kept, not_calendar = effect("ls", "ao"), effect("ls", "ao", "seasonal")
    forecast, concurrent = run.forecast, run.concurrent
    if forecast:
        seasonal, calendar = forecast.seasonal, forecast.calendar
        forecast = replace(
            forecast, seasonal=plus(seasonal, -kept, length), calendar=plus(calendar, -not_calendar, length)
        )
    return replace(
        run,
        adjusted=plus(run.adjusted, kept),
        trend=plus(run.trend, effect("ls")),
        seasonal=plus(run.seasonal, -kept),
        calendar=plus(run.calendar, -not_calendar),
        forecast=forecast,
        concurrent=None if concurrent is None else plus(concurrent, kept, length - 1 - len(concurrent)),
    )
