"""Everything that the marts hold for one model. What cannot be computed becomes a problem, not a failure."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from macromart.macro.errors import listed, noting
from macromart.macro.fitted import FittedModel
from macromart.macro.model import Macromodel
from macromart.macro.published import compare_with_published
from macromart.macro.readable import describe_equations
from macromart.macro.settings import MacroSettings
from macromart.macro.simulation import Run
from macromart.macro.terms import Term
from macromart.tables import PROBLEM_COLUMNS, Columns, Problem, Rows

_PATH_VALUES = ["value", "band_lower", "band_upper", "system_value", "mean_path", "system_weight"]
_EFFECTS = [
    f"{kind}_{unit}" for kind in ("direct", "total", "long_run") for unit in ("multiplier", "elasticity")
]
# Published data is rounded, so an identity that misses by less is taken to hold.
_IDENTITY_TOLERANCE = 1e-3


def _doubles(*names: str) -> Columns:
    return dict.fromkeys(names, "double")


OUTPUTS: dict[str, Columns] = {
    "coefficients": {
        "equation": "text",
        "term": "text",
        **_doubles("coefficient", "std_error"),
        "regression": "integer",
    },
    "equations": {
        "equation": "text",
        "formula": "text",
        "block": "integer",
        "is_simultaneous": "boolean",
        "arguments": "integer",
        **_doubles("r_squared", "rmse", "durbin_watson"),
    },
    "mean_paths": {"variable": "text", "formula": "text"},
    "paths": {"run": "text", "variable": "text", "year": "integer", **_doubles(*_PATH_VALUES)},
    "influence": {
        "variable": "text",
        "term": "text",
        "driver": "text",
        "lag": "integer",
        "is_direct": "boolean",
        **_doubles(*_EFFECTS),
        "is_reliable": "boolean",
    },
    "health": {
        "reference_year": "integer",
        **_doubles("condition_number", "nearest_eigenvalue", "eigenvalue_distance", "largest_root"),
        "is_near_singular": "boolean",
        "is_stable": "boolean",
        "check_fit_pct": "double",
    },
    "backtest": {
        "method": "text",
        "origin_year": "integer",
        "horizon": "integer",
        "variable": "text",
        "forecast": "double",
    },
    "problems": PROBLEM_COLUMNS,
}


def solve_macromodels(
    row: pd.Series, data: pd.DataFrame, variables: pd.DataFrame, given: pd.DataFrame, published: pd.DataFrame
) -> dict[str, Rows]:
    """The tables of `OUTPUTS`, from one dataset's rows of the staging models."""
    model = Macromodel(
        _wide(data),
        MacroSettings.model_validate_json(row["settings"]),
        forms=dict(zip(variables["variable"], variables["form"], strict=True)),
        coefficients=nest_coefficients(given.sort_values("position")),
    )
    return report(model, _wide(published))


def nest_coefficients(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    nested: dict[str, dict[str, float]] = {}
    for equation, term, value in zip(table["equation"], table["term"], table["coefficient"], strict=True):
        nested.setdefault(equation, {})[term] = value
    return nested


def report(model: Macromodel, published: pd.DataFrame) -> dict[str, Rows]:
    problems: list[Problem] = []
    tables: dict[str, Rows] = {"problems": problems}
    with noting(problems, "The model is not estimated."):
        fitted = model.estimate()
        problems += fitted.problems
        tables["coefficients"] = fitted.coefficients
        tables["equations"] = describe_equations(fitted)
        tables["mean_paths"] = [(name, str(path)) for name, path in fitted.mean_paths.items()]
        health: dict[str, Any] = {}
        if model.settings.sample:
            problems += [*_broken_identities(fitted), *_extended_exogenous(fitted), *_idle_free(fitted)]
            tables["paths"] = _paths(fitted, problems)
        if model.settings.estimator == "kur":
            with noting(problems, "There is no check run."):
                health["check_fit_pct"] = fitted.check_fit_pct()
                problems.append(_check_is_fit(health["check_fit_pct"], model.settings.fitted_years[-1]))
        with noting(problems, "There is no influence or health."):
            tables["health"] = [vars(fitted.health) | health]
            tables["influence"] = fitted.influence()
            problems += fitted.health.problems
        problems += compare_with_published(fitted.system, model.data, published)
        if model.settings.sample and model.settings.backtest.enabled:
            tables["backtest"], failures = model.backtest()
            problems += failures
            if model.settings.estimator == "given":
                message = (
                    "Given coefficients are not re-estimated, so they may have seen the backtest's years."
                )
                problems.append(Problem("backtest", "info", message))
    return tables | {"problems": list(dict.fromkeys(problems))}


def _wide(table: pd.DataFrame) -> pd.DataFrame:
    return table.pivot(index="year", columns="variable", values="value")


def _paths(fitted: FittedModel, problems: list[Problem]) -> Rows:
    settings = fitted.settings
    jobs: dict[str, Callable[[], Run]] = {
        "static": partial(fitted.simulate, static=True),
        "dynamic": fitted.simulate,
        **({"check": fitted.check} if settings.estimator == "kur" else {}),
        "forecast": fitted.forecast,
        "combined": fitted.combined_forecast,
        **{name: partial(fitted.forecast, name) for name in settings.scenarios},
    }
    pieces = []
    for name, job in jobs.items():
        with noting(problems, f"There is no {name} run."):
            run = job()
            bands: tuple[pd.DataFrame | None, ...] = (None, None)
            if name == "forecast":
                problems += _mostly_mean_path(run)
                if settings.bands.draws:
                    with noting(problems, "The forecast has no band."):
                        bands = fitted.bands()
            frames = zip(
                _PATH_VALUES, [run.paths, *bands, run.system, run.mean_path, run.weight], strict=True
            )
            columns = {column: np.nan if frame is None else frame.stack() for column, frame in frames}
            pieces.append(pd.DataFrame(columns).reset_index().assign(run=name))
    return pd.concat(pieces) if pieces else []


def _check_is_fit(score: float, year: int) -> Problem:
    message = (
        f"The check score of {score:.2g}% measures fit, not forecasting: the equations and residual terms "
        f"were chosen on the data of {year}. The band rests on the same fit, so it is too narrow. "
        "The backtest gives the forecast error."
    )
    return Problem("check", "info", message)


def _mostly_mean_path(run: Run) -> list[Problem]:
    if run.weight is None or (share := run.weight.stack().median()) >= 0.5:
        return []
    message = (
        f"The median forecast gives the equations a weight of {share:.2g} and its mean path the rest. "
        "Scenarios are damped alike; system_value holds what the equations alone say."
    )
    return [Problem("corridor", "warning", message)]


def _broken_identities(fitted: FittedModel) -> Iterator[Problem]:
    years = fitted.settings.fitted_years
    for name in fitted.system.structure.identities:
        gaps = fitted.residuals.loc[years, name].abs()
        if gaps.max() > _IDENTITY_TOLERANCE * fitted.data.loc[years, name].abs().max():
            message = (
                f"The data misses the identity of {name}, by {gaps.max():.4g} in {gaps.idxmax()}. "
                "Correct the data, or add a variable for the discrepancy."
            )
            yield Problem(name, "warning", message)


def _extended_exogenous(fitted: FittedModel) -> Iterator[Problem]:
    settings = fitted.settings
    fixed = [name for name in fitted.system.structure.exogenous if name not in settings.free_exogenous]
    is_missing = fitted.data.reindex(settings.forecast_years, columns=fixed).isna()
    first_gaps = is_missing.loc[:, is_missing.any()].idxmax()
    rule = "the mean path" if fitted.mean_paths else "the last value"
    for year, names in first_gaps.groupby(first_gaps).groups.items():
        message = f"The data has no {listed(names)} for {year}. Where it has none, the forecast uses {rule}."
        yield Problem(listed(names), "info", message)


def _idle_free(fitted: FittedModel) -> Iterator[Problem]:
    system = fitted.system
    used = {term for name in system.structure.endogenous for term in system.arguments(name)}
    for name in fitted.settings.free_exogenous:
        if Term(name) not in used:
            message = (
                f"{name} is free, but no selected equation has it unlagged, so it keeps to its mean path."
            )
            yield Problem(name, "info", message)
