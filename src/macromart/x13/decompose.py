"""Adjust a series with a settled model, by X-11 or by SEATS, and check what comes back."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from macromart.x13.execute import Output
from macromart.x13.identify import Job
from macromart.x13.model import Estimate, Model, read_estimates
from macromart.x13.program import X13Error
from macromart.x13.spec import Spec, date, listed

Method = Literal["x11_arima", "seats"]

# The seasonal factors, the adjusted series, the trend, and the seasonal and calendar factors together.
_TABLES = {"x11_arima": ("d10", "d11", "d12", "d16"), "seats": ("s10", "s11", "s12", "s16")}


@dataclass(frozen=True)
class Decomposition:
    """`seasonal` includes `calendar`, so that it alone separates the original from `adjusted`."""

    is_multiplicative: bool
    adjusted: np.ndarray
    trend: np.ndarray
    seasonal: np.ndarray
    calendar: np.ndarray
    estimates: list[Estimate]
    spec: str
    output: Output


def decompose(job: Job, model: Model, method: Method, history_from: pd.Period | None = None) -> Decomposition:
    """With `history_from`, the run adds a revision history and, for positive data, sliding spans."""
    tables = _TABLES[method]
    extra: Spec = {"estimate": {"save": "rsd"}, "check": {"save": "acf"}, "forecast": {}}
    if method == "seats":
        # Where the model has no admissible decomposition, SEATS is to take the nearest that has.
        extra["seats"] = {"noadmiss": "yes", "save": listed(tables)}
    else:
        mode = "mult" if model.transform == "log" else "add"
        extra["x11"] = {"mode": mode, "save": listed(tables), "savelog": "(q q2)"}
    if history_from is not None:
        if job.values.min() > 0:
            extra["slidingspans"] = {"additivesa": "percent", "save": "(sfs ads chs)"}
        extra["history"] = {"estimates": "sadj", "start": date(history_from), "save": "sae"}
    spec, output = job.run(model, extra)

    if method == "seats" and not output.table("s10"):
        raise X13Error(f"SEATS found no seasonal component in the model {model.arima}.")
    pure, adjusted, trend, seasonal = (_column(output, name, len(job.values)) for name in tables)
    is_multiplicative = model.transform == "log"
    rebuilt = adjusted * seasonal if is_multiplicative else adjusted + seasonal
    original = job.values.to_numpy()
    if np.nanmax(np.abs(rebuilt - original)) > 1e-6 * np.nanmax(np.abs(original)):
        raise X13Error("X-13 returned components that do not make up the series.")
    if is_multiplicative and min(adjusted.min(), trend.min(), pure.min()) <= 0:
        raise X13Error("X-13 returned zero or negative components for a positive series.")
    calendar = seasonal / pure if is_multiplicative else seasonal - pure
    estimates = read_estimates(output, model, job.values.index[0])
    return Decomposition(is_multiplicative, adjusted, trend, seasonal, calendar, estimates, spec, output)


def _column(output: Output, name: str, length: int) -> np.ndarray:
    values = np.array([row[-1] for row in output.table(name)])
    if len(values) != length or not np.isfinite(values).all():
        raise X13Error(f"X-13 ended without a complete table {name.upper()}.")
    return values
