"""Tidy CSV files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from macromart.errors import Fault, InputError
from macromart.periods import parse_period
from macromart.reader.spec import TableSpec


def read_table(paths: Sequence[Path], *specs: TableSpec) -> pd.DataFrame:
    """The files as one table of the first spec they fit, with `file` and `row` for messages."""
    return pd.concat([_read(path, specs) for path in paths], ignore_index=True)


def _read(path: Path, specs: Sequence[TableSpec]) -> pd.DataFrame:
    cells = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
    spec = next((spec for spec in specs if set(spec.keys) <= set(cells)), None)
    if spec is None:
        raise InputError([Fault(str(path), "row 1", "A column is missing.", f"Add {specs[0].keys}.")])
    table = cells.reindex(columns=[*spec.keys, *spec.texts]).astype("str")
    if spec.has_period:
        periods = {text: parse_period(text) for text in cells["period"].unique()}
        table["period"] = cells["period"].map({text: parsed[0] for text, parsed in periods.items()})
        table["frequency"] = cells["period"].map({text: parsed[1] for text, parsed in periods.items()})
    table["file"], table["row"] = str(path), cells.index + 2
    if spec.value:
        table[spec.value] = cells[spec.value].astype(float)
        table = table.dropna(subset=spec.value)
    return table
