"""One dataset's folder: its tables and settings, and the faults found in them."""

import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from macromart.errors import Fault, InputError
from macromart.reader import TableSpec, read_table
from macromart.settings import Settings
from macromart.tables import Problem
from macromart.workspace.settings_file import read_settings, validate_settings

S = TypeVar("S", bound=Settings)

SETTINGS_FILE = "settings.yml"
_LISTED_ROWS = 20


class DatasetFolder:
    """Methods record a fault and return None rather than raise, so that all faults are listed at once."""

    def __init__(self, path: Path, workspace: Path) -> None:
        self.path = path
        self.workspace = workspace
        self.faults: list[Fault] = []
        self.problems: list[Problem] = []

    @cached_property
    def _document(self) -> dict[str, Any] | None:
        try:
            return read_settings(self.path / SETTINGS_FILE)
        except InputError as error:
            self._record(error)
            return None

    @property
    def title(self) -> str:
        return str((self._document or {}).get("title", self.path.name))

    def settings(self, model: type[S]) -> S | None:
        """settings.yml as `model`, without the keys that every kind of dataset shares."""
        if self._document is None:
            return None
        own = {key: value for key, value in self._document.items() if key != "title"}
        try:
            return validate_settings(model, own, self.path / SETTINGS_FILE)
        except InputError as error:
            self._record(error)
            return None

    def table(self, name: str, *specs: TableSpec, required: bool = True) -> pd.DataFrame | None:
        """The table in the files called `name` (prices.csv, prices_2019.xlsx), as the first spec it fits."""
        named = re.compile(rf"{name}([ _.-].*)", re.IGNORECASE)
        paths = sorted(path for path in self.path.iterdir() if named.fullmatch(path.name))
        if not paths:
            if required:
                self.fault("", "", f"There is no {name} file.", f"Add {name}.csv or {name}.xlsx.")
            return None
        try:
            return read_table(paths, *specs)
        except InputError as error:
            self._record(error)
            return None

    def fault(self, file: str, place: str, message: str, remedy: str) -> None:
        """Record bad input. `file` is a name in the folder, or a value of a table's `file` column."""
        path = self.path / file
        shown = path.relative_to(self.workspace) if path.is_relative_to(self.workspace) else path
        self.faults.append(Fault(str(shown), place, message, remedy))

    def fault_rows(self, rows: pd.DataFrame, message: Callable[[Any], str], remedy: str) -> None:
        """Record a fault for each of a table's `rows`; past the first few, only their number."""
        for row in rows.head(_LISTED_ROWS).itertuples():
            self.fault(row.file, f"row {row.row}", message(row), remedy)
        if len(rows) > _LISTED_ROWS:
            self.fault(row.file, "", f"{len(rows) - _LISTED_ROWS} more rows have that fault.", remedy)

    def _record(self, error: InputError) -> None:
        for fault in error.faults:
            self.fault(fault.file, fault.place, fault.message, fault.remedy)
