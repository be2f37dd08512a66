"""The Census program as a basket's `engine`."""

from collections.abc import Sequence

import pandas as pd

from macromart.inflation.settings import BasketSettings
from macromart.series import model_factors
from macromart.workspace.x13_runner import build_runner


def census_factors(levels: Sequence[pd.Series], settings: BasketSettings) -> Sequence[pd.Series | str]:
    assert settings.engine != "x11"
    return model_factors(levels, settings.engine, build_runner(), settings.time_limit_s)
