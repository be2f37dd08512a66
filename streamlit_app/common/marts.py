"""Read the marts over short connections, so that a build is never kept waiting."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import duckdb
import pandas as pd
import streamlit as st

from macromart.errors import MacromartError
from macromart.export.flat_files import write_csv
from macromart.paths import WAREHOUSE_NAME, current_workspace
from macromart.warehouse.access import Connection, connect, quote

Stamp = tuple[int, int] | None

# Overlapping connections of one process share one open file, which a build may have replaced meanwhile.
_ONE_AT_A_TIME = threading.Lock()


class Query(NamedTuple):
    sql: str
    parameters: tuple[object, ...] = ()

    def frame(self) -> pd.DataFrame:
        return _frame(self.sql, self.parameters, str(current_workspace()), stamp())

    def csv(self) -> bytes:
        file = io.BytesIO()
        with _connection(current_workspace()) as connection:
            write_csv(connection.sql(self.sql, params=self.parameters), file)
        # Excel needs the byte order mark to take the file for UTF-8.
        return file.getvalue().decode().encode("utf-8-sig")


def select(mart: str, **equal: object) -> Query:
    """A mart's rows with the given column values, in the order of its leading columns."""
    conditions = " and ".join(f"{quote(column)} = ?" for column in equal) or "true"
    return Query(f"from {quote('marts', mart)} where {conditions} order by all", tuple(equal.values()))


def rows(mart: str, **equal: object) -> pd.DataFrame:
    return select(mart, **equal).frame()


def query(sql: str, *parameters: object) -> pd.DataFrame:
    return Query(sql, parameters).frame()


def stamp() -> Stamp:
    """Changes with every build."""
    try:
        status = (current_workspace() / WAREHOUSE_NAME).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


@st.cache_data(max_entries=200, show_spinner=False)
def _frame(sql: str, parameters: tuple[object, ...], workspace: str, built: Stamp) -> pd.DataFrame:
    with _connection(Path(workspace)) as connection:
        return connection.execute(sql, parameters).df()


@contextmanager
def _connection(workspace: Path) -> Iterator[Connection]:
    with _ONE_AT_A_TIME, connect(workspace) as connection:
        try:
            yield connection
        except duckdb.CatalogException as error:
            raise MacromartError(
                "The warehouse lacks a table that this page reads. Run `macromart build` without --select. "
                f"({str(error).splitlines()[0]})"
            ) from None
