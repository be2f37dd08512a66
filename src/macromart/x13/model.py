"""A regression model with ARIMA errors, as the program takes it and reports it."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from macromart.periods import period_label, periods_per_year
from macromart.x13.execute import Output
from macromart.x13.spec import Spec, date, listed, numbers

# SEATS forecasts this far, so a regressor must reach this far past the series.
FORECAST_YEARS = 3

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OUTLIER = re.compile(r"(ao|ls|tc|so)(\d{4})\.(\w+)", re.IGNORECASE)


class Outlier(NamedTuple):
    """AO: one period. LS: level shift. TC: temporary change. SO: a break in one month's seasonal."""

    kind: str
    period: pd.Period


@dataclass(frozen=True, eq=False)
class Regressor:
    """`values` start with the series and run FORECAST_YEARS past it. `usertype` is X-13's."""

    name: str
    usertype: Literal["td", "holiday", "ls", "ao"]
    values: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class Model:
    """`variables` are the program's own regressors, such as `const`, `td` and `easter[8]`.

    A transform of `auto` and an `arima` of None are for `identify` to settle.
    """

    transform: str = "auto"
    arima: str | None = None
    variables: tuple[str, ...] = ()
    outliers: tuple[Outlier, ...] = ()
    regressors: tuple[Regressor, ...] = ()

    def specs(self, first: pd.Period) -> Spec:
        regression = {}
        if variables := [*self.variables, *(f"{kind.lower()}{date(at)}" for kind, at in self.outliers)]:
            regression["variables"] = listed(variables)
        if self.regressors:
            regression |= {
                "user": listed(self._aliases()),
                "usertype": listed(regressor.usertype for regressor in self.regressors),
                "start": date(first),
                "data": numbers(np.column_stack([each.values for each in self.regressors]).ravel()),
            }
        arima = {"arima": {"model": self.arima}} if self.arima else {"automdl": {}}
        return {"transform": {"function": self.transform}, "regression": regression, **arima}

    def _aliases(self) -> dict[str, str]:
        return {f"u{number}": regressor.name for number, regressor in enumerate(self.regressors, 1)}


class Estimate(NamedTuple):
    """One coefficient. `part` is `arima`, `outlier`, `regressor` (the model's own) or `variable`."""

    part: str
    term: str
    coefficient: float
    std_error: float
    t_statistic: float
    outlier: Outlier | None = None


def parse_outlier(variable: str, like: pd.Period) -> Outlier | None:
    """The outlier that the program calls `AO2020.Apr` or `ls2020.2`; None for any other variable."""
    match = _OUTLIER.fullmatch(variable)
    if not match:
        return None
    kind, year, name = match.groups()
    position = int(name) if name.isdigit() else _MONTHS.index(name.lower()) + 1
    month = position * 12 // periods_per_year(like)
    return Outlier(kind.upper(), pd.Period(year=int(year), month=month, freq="M").asfreq(like.freq))


def read_estimates(output: Output, model: Model, like: pd.Period) -> list[Estimate]:
    """The diagnostics file lists the regression's `group$term` lines, then `AR$Seasonal$12$12` and so on."""
    keys = list(output.diagnostics)
    regression = keys[keys.index("nreg") :] if "nreg" in keys else []
    estimates = []
    for key in regression[: regression.index("variance$mle")] if "variance$mle" in regression else []:
        group, *names = key.split("$")
        if not names or group in ("Missing Value", "chi", "ftest"):
            continue
        coefficient, std_error, t_statistic = (output.number(key, position) for position in range(3))
        outlier = parse_outlier(names[0], like)
        if group in ("AR", "MA"):
            part, term = "arima", f"{group.lower()}({int(names[-1])})"
        elif outlier:
            part, term = "outlier", f"{outlier.kind} {period_label(outlier.period)}"
        elif names[0] in model._aliases():
            part, term = "regressor", model._aliases()[names[0]]
        else:
            part, term = "variable", names[0].lower()
        estimates.append(Estimate(part, term, coefficient, std_error, t_statistic, outlier))
    return estimates
