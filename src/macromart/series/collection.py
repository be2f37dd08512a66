"""Adjust a collection that is given as tidy tables."""

from collections.abc import Callable

import pandas as pd

from macromart.periods import ANNUAL, MONTHLY, QUARTERLY
from macromart.series.outputs import adjust_all
from macromart.series.pipeline import Task
from macromart.series.refresh import released_models
from macromart.series.settings import CollectionSettings
from macromart.x13 import Runner

_FREQUENCY_CODES = {MONTHLY: "M", QUARTERLY: "Q", ANNUAL: "Y"}


def adjust_collection(
    dataset: pd.Series,
    observations: pd.DataFrame,
    regressors: pd.DataFrame,
    models: pd.DataFrame,
    outliers: pd.DataFrame,
    *,
    make_runner: Callable[[str | None], Runner],
) -> dict[str, pd.DataFrame]:
    """The tables of OUTPUTS.

    `dataset["settings"]` is CollectionSettings as JSON. `observations` and `regressors` have `series`,
    `period`, `frequency` and `value`; `models` and `outliers` are those of the latest release.
    `make_runner` takes the setting `x13_program`.
    """
    settings = CollectionSettings.model_validate_json(dataset["settings"])
    available, released = _by_name(regressors), released_models(models, outliers)
    tasks = [
        Task(name, values, settings.of(name), available, released.get(name))
        for name, values in _by_name(observations).items()
    ]
    return adjust_all(tasks, make_runner(settings.x13_program))


def _by_name(table: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        name: pd.Series(
            rows["value"].to_numpy(), pd.PeriodIndex(rows["period"], freq=_FREQUENCY_CODES[frequency])
        )
        for (name, frequency), rows in table.groupby(["series", "frequency"])
    }
