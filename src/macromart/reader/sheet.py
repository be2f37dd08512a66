"""A grid of cells from any format. Each distinct text is stored and classified once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from macromart.reader.numbers import Numbers, matches
from macromart.reader.stamps import NUMERIC_STAMP, SERIAL_DATES, Stamp, parse_stamp, serial_date

# What a cell may be. 2019 is a NUMBER, a TIME, DATED and a YEAR; "April" is only a TIME.
FILLED, NUMBER, MISSING, TIME, DATED, YEAR = (np.uint8(2**bit) for bit in range(6))
# Headers are looked for in this many rows.
TOP_ROWS = 200

_INVISIBLE = r"[\x{200b}\x{200e}\x{200f}\x{feff}\x{ad}\x{1a}]"


class Vocabulary:
    """The distinct texts of a sheet. Code 0 is the empty cell."""

    def __init__(self, texts: pa.Array) -> None:
        self.texts = texts
        self.numbers = Numbers(texts)
        is_number = self.numbers.is_number
        self.kinds = (FILLED + NUMBER * is_number + MISSING * self.numbers.is_missing).astype(np.uint8)
        self.kinds[0] = 0
        self.stamps: dict[int, Stamp] = {}
        # No period reads as a number between 13 and 1600, where most prices lie.
        could_be_time = is_number & ~((self.numbers.point > 13) & (self.numbers.point < 1600))
        could_be_time[could_be_time] = matches(texts.filter(could_be_time), NUMERIC_STAMP)
        codes = np.flatnonzero(~is_number | could_be_time)
        for code, text in zip(codes.tolist(), texts.take(codes).to_pylist(), strict=True):
            if not self.kinds[code] & MISSING or text == "X":
                self._classify(code, parse_stamp(text))

    def admit_serial_dates(self) -> bool:
        """Let the numbers that a spreadsheet would show as a month's first or last day be periods too."""
        values, known = self.numbers.point, len(self.stamps)
        could_be = (
            (values >= SERIAL_DATES.start) & (values < SERIAL_DATES.stop) & (np.floor(values) == values)
        )
        for code in np.flatnonzero(could_be).tolist():
            stamp = serial_date(int(values[code]))
            if 1 in (stamp.day, serial_date(int(values[code]) + 1).day):
                self._classify(code, stamp)
        return len(self.stamps) > known + 2

    def _classify(self, code: int, stamp: Stamp | None) -> None:
        if stamp:
            self.stamps[code] = stamp
            self.kinds[code] |= TIME + DATED * (stamp.year > 0) + YEAR * (stamp.unit == "year")

    def __getitem__(self, code: int) -> str:
        return self.texts[int(code)].as_py()


@dataclass(frozen=True)
class Sheet:
    """`codes` index the vocabulary. `is_typed` marks the cells that the format stores as numbers."""

    name: str
    vocabulary: Vocabulary
    codes: np.ndarray
    is_typed: np.ndarray
    column_numbers: np.ndarray
    first_row: int = 1
    delimiter: str = ""

    @classmethod
    def from_columns(
        cls, name: str, columns: list[pa.Array], is_typed: np.ndarray | None = None, delimiter: str = ""
    ) -> "Sheet":
        """A sheet of equally long columns of text, trimmed, without the empty ones."""
        cells = pa.chunked_array([pa.array([""]), *columns], pa.string()).dictionary_encode()
        raw = cells.chunk(0).dictionary
        if not pc.all(pc.string_is_ascii(raw)).as_py():
            raw = pc.utf8_normalize(pc.replace_substring_regex(raw, _INVISIBLE, ""), "NFC")
        trimmed = pc.utf8_trim_whitespace(raw)
        codes = np.concatenate([chunk.indices.to_numpy() for chunk in cells.chunks])[1:]
        if not trimmed.equals(cells.chunk(0).dictionary):
            merged = trimmed.dictionary_encode()
            codes, trimmed = merged.indices.to_numpy()[codes], merged.dictionary
        grid = codes.reshape(len(columns), len(columns[0]) if columns else 0).T
        typed = np.zeros_like(grid, bool) if is_typed is None else is_typed
        numbers = np.arange(1, len(columns) + 1)
        return cls(name, Vocabulary(trimmed), grid, typed, numbers, 1, delimiter).part()

    def part(self, rows: slice = slice(0, None), columns: slice = slice(0, None)) -> "Sheet":
        codes = self.codes[rows, columns]
        used = codes.any(axis=0)
        kept = slice(None) if used.all() else used
        return replace(
            self,
            codes=codes[:, kept],
            is_typed=self.is_typed[rows, columns][:, kept],
            column_numbers=self.column_numbers[columns][kept],
            first_row=self.first_row + rows.start,
        )

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    @cached_property
    def _kinds(self) -> np.ndarray:
        return np.asfortranarray(self.vocabulary.kinds[self.codes])

    def has(self, kind: np.uint8) -> np.ndarray:
        """Which cells are of that kind, or of any of several joined by `|`."""
        return (self._kinds & kind) > 0

    def text(self, row: int, column: int) -> str:
        return self.vocabulary[self.codes[row, column]]

    def texts(self, row: int) -> dict[int, str]:
        """The filled cells of a row by column, with line breaks as spaces."""
        columns = np.flatnonzero(self.codes[row])
        texts = self.vocabulary.texts.take(self.codes[row, columns]).to_pylist()
        return {column: " ".join(text.split()) for column, text in zip(columns.tolist(), texts, strict=True)}

    def opening(self, row: int) -> str:
        """The first filled cell of a row."""
        return self.text(row, int(np.argmax(self.codes[row] > 0)))

    def stamp(self, row: int, column: int) -> Stamp | None:
        return self.vocabulary.stamps.get(int(self.codes[row, column]))

    def letter(self, column: int) -> str:
        number, letters = int(self.column_numbers[column]), ""
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return letters

    def place(self, row: int, column: int | None = None) -> str:
        return f"row {self.first_row + row}" + ("" if column is None else f", column {self.letter(column)}")


def fill_forward(values: np.ndarray) -> np.ndarray:
    """Each zero replaced by the last other value before it."""
    return values[np.maximum.accumulate(np.where(values != 0, np.arange(len(values)), 0))]
