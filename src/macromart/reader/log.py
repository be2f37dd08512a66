"""The faults and guesses of one reading."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from macromart.errors import Fault, first_few

_LISTED_FAULTS = 20


class Note(NamedTuple):
    """Something the reader concluded. It is a guess if another conclusion would change the table."""

    file: str
    text: str
    is_guess: bool = True


class Unreadable(Exception):
    """A fault that ends the reading of a file or sheet."""

    def __init__(self, message: str, remedy: str, place: str = "") -> None:
        super().__init__(message)
        self.message, self.remedy, self.place = message, remedy, place


@dataclass
class Log:
    """Writes to shared lists on behalf of one file, or one sheet of it."""

    file: str
    sheet: str = ""
    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def about(self, file: str, sheet: str = "") -> "Log":
        return Log(file, sheet, self.faults, self.notes)

    def fault(self, place: str, message: str, remedy: str) -> None:
        self.faults.append(Fault(self.file, place_in(self.sheet, place), message, remedy))

    def fault_each(self, items: Any, describe: Callable[[Any], tuple[str, str]], remedy: str) -> None:
        """A fault for each item, described as place and message; past the first few, only their number."""
        for item in items[:_LISTED_FAULTS]:
            self.fault(*describe(item), remedy)
        if len(items) > _LISTED_FAULTS:
            self.fault("", f"{len(items) - _LISTED_FAULTS} more have that fault.", remedy)

    def note(self, text: str, is_guess: bool = True) -> None:
        note = Note(self.file, f"Sheet {quote(self.sheet)}: {text}" if self.sheet else text, is_guess)
        if note not in self.notes:
            self.notes.append(note)


def fault_rows(rows: pd.DataFrame, message: Callable[[Any], str], remedy: str) -> list[Fault]:
    """A fault for each row of a table with `file` and `row`; past the first few, only their number."""
    if rows.empty:
        return []
    faults = [
        Fault(row.file, place_in(getattr(row, "sheet", ""), f"row {row.row}"), message(row), remedy)
        for row in rows.head(_LISTED_FAULTS).itertuples()
    ]
    if len(rows) > _LISTED_FAULTS:
        faults.append(
            Fault(faults[-1].file, "", f"{len(rows) - _LISTED_FAULTS} more rows have that fault.", remedy)
        )
    return faults


def place_in(sheet: str, place: str) -> str:
    return ", ".join(filter(None, [sheet and f"sheet {quote(sheet)}", place]))


def quote(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(texts: Iterable[str], limit: int = 8) -> str:
    """The first few distinct texts, quoted."""
    return first_few(map(quote, dict.fromkeys(texts)), limit)
