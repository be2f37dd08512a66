"""Seasonal factors alone, for callers that adjust many price levels and need no diagnostics."""

from collections.abc import Sequence

import pandas as pd

from macromart.x13 import Job, Model, Runner, Search, X13Error, decompose, identify
from macromart.x13.decompose import Method
from macromart.x13.runner import TIME_LIMIT_S


def model_factors(
    levels: Sequence[pd.Series], method: Method, runner: Runner, time_limit_s: float = TIME_LIMIT_S
) -> list[pd.Series | str]:
    """The multiplicative factors of each level, or the reason why it has none.

    Each level is positive, on a PeriodIndex without holes. Its model is in logs, with automatic outliers
    and ARIMA orders and no calendar effects. Where a simpler model stands in, `attrs["fallback"]` says why.
    Where SEATS decomposes another model than the fitted one, `attrs["replaced"]` names the two.
    """

    def factors(level: pd.Series) -> pd.Series | str:
        job = Job(level, runner, time_limit_s=time_limit_s)
        try:
            found = identify(job, Model(transform="log"), Search())
            run = decompose(job, found.model, method)
        except X13Error as error:
            return str(error)
        seasonal = pd.Series(run.seasonal, level.index, name=level.name)
        seasonal.attrs = {"fallback": found.fallback, "replaced": " ".join(run.notes) or None}
        return seasonal

    return runner.map(factors, levels, f"X-13 ({method})")
