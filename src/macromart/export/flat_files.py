"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable
from typing import BinaryIO

import duckdb

# A spreadsheet runs a cell that starts with one of these as a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_BATCH_ROWS = 10_000


def write_csv(rows: duckdb.DuckDBPyRelation, file: BinaryIO) -> None:
    """UTF-8, with an apostrophe before text that would run as a formula. Numbers are written as they are."""
    is_text = [kind.id in ("varchar", "enum") for kind in rows.types]
    # DuckDB's own spelling of dates, booleans and doubles is one that every reader of CSV knows.
    spelt = rows.project(", ".join(f"#{number}::varchar" for number in range(1, len(is_text) + 1)))
    _write_rows([map(_as_text, rows.columns)], file)
    for batch in spelt.to_arrow_reader(_BATCH_ROWS):
        columns = [
            map(_as_text, column.to_pylist()) if guard else column.to_pylist()
            for column, guard in zip(batch.columns, is_text, strict=True)
        ]
        _write_rows(zip(*columns, strict=True), file)


def _write_rows(rows: Iterable[Iterable[str | None]], file: BinaryIO) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    file.write(text.getvalue().encode())


def _as_text(value: str | None) -> str | None:
    return f"'{value}" if value and value.startswith(FORMULA_STARTS) else value
