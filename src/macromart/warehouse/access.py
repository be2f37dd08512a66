"""Open a workspace's warehouse, with errors that say what to do."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from macromart.errors import MacromartError
from macromart.paths import WAREHOUSE_NAME, scratch_folder

Connection = duckdb.DuckDBPyConnection

# How Unix and Windows say that another process has the file.
_HELD = re.compile(r"Could not set lock|already open in|used by another process")


def connect(workspace: Path, *, read_only: bool = True) -> Connection:
    path = workspace / WAREHOUSE_NAME
    if not path.is_file():
        raise MacromartError(f"There is no warehouse in {workspace.resolve()}. Run `macromart build` first.")
    try:
        return duckdb.connect(path.resolve(), read_only=read_only)
    except duckdb.Error as error:
        if isinstance(error, duckdb.ConnectionException) or _HELD.search(str(error)):
            holder = re.search(r"\(PID \d+\)", str(error))
            raise MacromartError(
                f"{path} is open {'for writing ' if read_only else ''}in another session"
                f"{' ' + holder[0] if holder else ''}. Close that session and try again. Nothing was changed."
            ) from None
        raise MacromartError(
            f"{path} cannot be opened. {error}\n"
            "If it is damaged, move it out of the workspace; `macromart build` then makes a new one."
        ) from None


@contextmanager
def exclusive(workspace: Path) -> Iterator[None]:
    """Keep other builds and publishes out. The system frees the lock of a killed process."""
    if not workspace.is_dir():
        raise MacromartError(f"There is no folder {workspace}. `macromart init DIR` makes a workspace.")
    scratch_folder(workspace).mkdir(exist_ok=True)
    lock = FileLock(scratch_folder(workspace) / "lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise MacromartError(
            f"Another build or publish is running in {workspace}. Wait for it to end. Nothing was changed."
        ) from None
    try:
        yield
    finally:
        lock.release()


def relations(connection: Connection) -> dict[tuple[str, str], str]:
    """`table` or `view`, by schema and name in lower case."""
    rows = connection.execute("""
        select lower(table_schema), lower(table_name), if(table_type = 'VIEW', 'view', 'table')
        from information_schema.tables
        where table_catalog = current_database()
    """)
    return {(schema, name): kind for schema, name, kind in rows.fetchall()}


def mart_names(connection: Connection) -> list[str]:
    return sorted(name for schema, name in relations(connection) if schema == "marts")


def quote(*names: str) -> str:
    """A dotted SQL identifier."""
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)
