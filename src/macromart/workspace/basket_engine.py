"""The Census program as a basket's `engine`."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd


def census_factors(
    levels: Sequence[pd.Series], method: Literal["x11_arima", "seats"]
) -> Sequence[pd.Series | str]:
    # Imported here because most baskets use plain X-11 and need none of it.
    from macromart.series.factors import model_factors
    from macromart.workspace.x13_runner import build_runner

    return model_factors(levels, method, build_runner())
