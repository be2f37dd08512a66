"""A copy of the warehouse to build on, which takes the original's place only if all goes well.

Any open connection blocks a writer, so building in place would fail whenever someone is reading.
Starting from a copy keeps whatever the analyst has made in the warehouse.
"""

import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from macromart.errors import MacromartError
from macromart.paths import WAREHOUSE_NAME, scratch_folder
from macromart.warehouse.access import Connection, connect

_SWAP_SECONDS = 10.0


def connect_draft(draft: Path) -> Connection:
    # The format is fixed when a file is created; this one opens in DuckDB 1.x clients.
    return duckdb.connect(draft, config={"storage_compatibility_version": "v1.0.0"})


@contextmanager
def drafted(workspace: Path, *, keep: bool = True) -> Iterator[Path]:
    """Yield the draft's path. With `keep`, swap the draft in if the block ends without an error."""
    warehouse = workspace / WAREHOUSE_NAME
    # The same file name, because views refer to their database by it.
    draft = scratch_folder(workspace) / "draft" / WAREHOUSE_NAME
    shutil.rmtree(draft.parent, ignore_errors=True)
    draft.parent.mkdir()
    try:
        with ExitStack() as hold:
            existed = warehouse.exists()
            if existed:
                _copy_and_hold(warehouse, draft, hold)
            yield draft
            if not keep:
                return
            if warehouse.exists() and not existed:
                raise MacromartError(f"Another program made {warehouse} meanwhile. Close it and build again.")
            _swap(draft, warehouse, hold)
    finally:
        shutil.rmtree(draft.parent, ignore_errors=True)


def _copy_and_hold(warehouse: Path, draft: Path, hold: ExitStack) -> None:
    # A reader's lock keeps writers out until the swap, which would discard what they wrote.
    hold.enter_context(connect(warehouse.parent))
    # Unix drops a process's locks on a file when it closes any handle to it, so this one stays open too.
    original = hold.enter_context(warehouse.open("rb"))
    with draft.open("wb") as copy:
        shutil.copyfileobj(original, copy)
    draft.chmod(warehouse.stat().st_mode | 0o200)
    for log in _logs(warehouse):
        shutil.copyfile(log, draft.with_name(log.name))


def _logs(warehouse: Path) -> list[Path]:
    """Write-ahead logs, which hold the last commits of a session that crashed."""
    return sorted(warehouse.parent.glob(f"{WAREHOUSE_NAME}.wal*"))


def _swap(draft: Path, warehouse: Path, hold: ExitStack) -> None:
    # The draft has absorbed the old logs, and DuckDB would replay them onto it a second time.
    logs = {log: log.rename(draft.with_name(f"old.{log.name}")) for log in _logs(warehouse)}
    try:
        _replace(draft, warehouse, hold)
    finally:
        if draft.exists():
            for log, moved in logs.items():
                moved.rename(log)


def _replace(draft: Path, warehouse: Path, hold: ExitStack) -> None:
    deadline = time.monotonic() + _SWAP_SECONDS
    while True:
        try:
            draft.replace(warehouse)
            return
        except PermissionError:
            # Windows cannot replace an open file: let go of it, and outwait a short reader.
            hold.close()
            if time.monotonic() > deadline:
                raise MacromartError(
                    f"{warehouse} cannot be replaced. Close the programs that have it open and build again."
                ) from None
            time.sleep(0.1)
