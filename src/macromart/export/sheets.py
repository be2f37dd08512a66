"""Formatted worksheets in which text always stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from statistics import median
from typing import Any

from xlsxwriter import Workbook

from macromart.export.flat_files import FORMULA_STARTS

HEADER_ROW = 3
_NAME_LENGTH = 31
_NAVY = "#1F3864"
_HEADER = {"bold": True, "font_color": "white", "bg_color": _NAVY, "text_wrap": True, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "note": {"font_color": "#595959"},
    "header": _HEADER,
    "number_header": {**_HEADER, "align": "right"},
    "link": {"font_color": "#0563C1", "underline": 1},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "fraction": {"num_format": "#,##0.000"},
    "large": {"num_format": "#,##0.0"},
}


class Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
        # Excel's quote prefix keeps a cell text even after someone edits it.
        self._quoted = {
            name: workbook.add_format({**style, "quote_prefix": True}) for name, style in _STYLES.items()
        }
        self.charts: list[Any] = []

    def add_sheet(self, wanted_name: str, title: str, note: str) -> Any:
        sheet = self.workbook.add_worksheet(self._free_name(wanted_name))
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        self.write_text(sheet, 0, 0, title, "title")
        self.write_text(sheet, 1, 0, note, "note")
        return sheet

    def write_table(self, sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """A table under a frozen header, each column as wide as its values."""
        for column, name in enumerate(header):
            values = [row[column] for row in rows]
            numbers = [value for value in values if isinstance(value, float) or type(value) is int]
            self.write_text(sheet, HEADER_ROW, column, name, "number_header" if numbers else "header")
            sheet.set_column(column, column, _width(name, values))
            number_style = _number_style(numbers)
            for row, value in enumerate(values, start=HEADER_ROW + 1):
                self._write_value(sheet, row, column, value, number_style)
        sheet.freeze_panes(HEADER_ROW + 1, 0)
        sheet.repeat_rows(HEADER_ROW)

    def write_text(self, sheet: Any, row: int, column: int, text: str, style: str = "plain") -> None:
        # XlsxWriter copies a string of the form <r>...</r> into the file as markup.
        text = f"{text} " if text.startswith("<r>") else text
        styles = self._quoted if text.startswith(FORMULA_STARTS) else self.styles
        sheet.write_string(row, column, text, styles[style])

    def _write_value(self, sheet: Any, row: int, column: int, value: Any, number_style: str) -> None:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int):
            sheet.write_number(row, column, value)
        elif isinstance(value, float | Decimal) and math.isfinite(value):
            sheet.write_number(row, column, value, self.styles[number_style])
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value.replace(tzinfo=None), self.styles["time"])
        elif isinstance(value, date) and value.year > 1900:
            sheet.write_datetime(row, column, value, self.styles["date"])
        else:
            self.write_text(sheet, row, column, str(value))

    def _free_name(self, wanted: str) -> str:
        """Excel allows 31 characters, few of them punctuation, and ignores case."""
        stem = re.sub(r"[^\w .,()-]|[^\x00-\uffff]", "_", wanted)
        taken = {sheet.name.lower() for sheet in self.workbook.worksheets()}
        name, number = stem[:_NAME_LENGTH], 1
        while name.lower() in taken:
            number += 1
            name = f"{stem[: _NAME_LENGTH - 1 - len(str(number))]} {number}"
        return name


def _number_style(numbers: Iterable[float]) -> str:
    """Enough decimals for a typical value of the column. The cells keep every digit."""
    typical = median([abs(number) for number in numbers if number] or [1])
    return "large" if typical >= 1000 else "fraction" if typical >= 0.01 else "plain"


def _width(name: str, values: Iterable[Any]) -> int:
    longest_text = max((len(value) for value in values if isinstance(value, str)), default=0)
    return min(max(13, min(len(name), 26) + 3, longest_text + 2), 90)
