"""A copy of the warehouse to build on, which takes the original's place only if all goes well.

Any open connection blocks a writer, so building in place would fail whenever someone is reading.
Starting from a copy keeps whatever the analyst has made in the warehouse. The swap is one rename, so a
build that is killed at any moment leaves the old warehouse or the new one.
"""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from macromart.errors import MacromartError
from macromart.interrupts import removed_on_interrupt
from macromart.paths import WAREHOUSE_NAME, scratch_folder
from macromart.sql import memory_limit
from macromart.warehouse.access import Connection, connect, logs_of

_SWAP_SECONDS = 10.0


def connect_draft(draft: Path) -> Connection:
    # The format is fixed when a file is created; this one opens in DuckDB 1.x clients.
    config = {"storage_compatibility_version": "v1.0.0", "memory_limit": memory_limit()}
    return duckdb.connect(draft, config=dict(config))


@contextmanager
def drafted(workspace: Path, *, keep: bool = True) -> Iterator[Path]:
    """Yield the draft's path. With `keep`, swap the draft in if the block ends without an error."""
    # A link stays a link, and its target is replaced. A rename cannot cross disks.
    warehouse = (workspace / WAREHOUSE_NAME).resolve()
    if any("?" in part for part in warehouse.parts[1:]):
        raise MacromartError(f"DuckDB cannot write to {warehouse}, as the path has a ?. Rename that part.")
    is_here = warehouse.parent == workspace.resolve()
    folder = (
        scratch_folder(workspace) / "draft" if is_here else warehouse.with_name(f".{warehouse.name}.draft")
    )
    # The same file name, because views refer to their database by it.
    draft = folder / WAREHOUSE_NAME
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        with ExitStack() as hold, removed_on_interrupt(folder):
            existed = warehouse.exists()
            if existed:
                _absorb_logs(workspace, warehouse)
                _copy_and_hold(workspace, warehouse, draft, hold)
            yield draft
            if not keep:
                return
            if warehouse.exists() and not existed:
                raise MacromartError(f"Another program made {warehouse} meanwhile. Close it and build again.")
            _swap(draft, warehouse, hold)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _absorb_logs(workspace: Path, warehouse: Path) -> None:
    """Have DuckDB store a crashed session's commits, which it would otherwise replay onto the new file."""
    if not logs_of(warehouse):
        return
    # A session that is still writing gets its own message.
    connect(workspace).close()
    try:
        with connect(workspace, read_only=False) as connection:
            connection.execute("checkpoint")
    except MacromartError as error:
        raise MacromartError(f"The changes of a session that crashed must be saved first. {error}") from None


def _copy_and_hold(workspace: Path, warehouse: Path, draft: Path, hold: ExitStack) -> None:
    # A reader's lock keeps writers out until the swap, which would discard what they wrote.
    hold.enter_context(connect(workspace))
    if any(log.stat().st_size for log in logs_of(warehouse)):
        raise MacromartError(f"Another program wrote to {warehouse} just now. Close it and build again.")
    # Unix drops a process's locks on a file when it closes any handle to it, so this one stays open too.
    original = hold.enter_context(warehouse.open("rb"))
    with draft.open("wb") as copy:
        shutil.copyfileobj(original, copy)
    draft.chmod(warehouse.stat().st_mode | 0o200)


def _swap(draft: Path, warehouse: Path, hold: ExitStack) -> None:
    # DuckDB stores its log on closing, and says nothing if the disk has no room for that.
    if logs_of(draft):
        raise MacromartError(f"{draft} could not be written in full. Free some space on that disk.")
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    # A log that is still here is empty, or belongs to a warehouse that was deleted.
    for log in logs_of(warehouse):
        log.unlink()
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
