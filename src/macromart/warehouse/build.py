"""Build a workspace: see what has changed, compute it in a draft, and swap the draft in."""

from pathlib import Path

from rich.console import Console

from macromart.collector import without_collection
from macromart.errors import MacromartError
from macromart.interrupts import stopping_on_interrupt
from macromart.paths import KINDS, WAREHOUSE_NAME
from macromart.sql import memory_limit
from macromart.warehouse.access import connect, exclusive, explaining_failures
from macromart.warehouse.display import display_on
from macromart.warehouse.draft import drafted
from macromart.warehouse.first_parse import parsing_ahead
from macromart.warehouse.state import is_current, is_untouched, read_state, write_stamp

__all__ = ["build"]


def build(
    workspace: Path | str,
    select: str | None = None,
    *,
    scheduler: str | None = None,
    console: Console | None = None,
    full: bool = False,
) -> Path:
    """Build the workspace, or the models that a dbt selector names, and return the warehouse's path.

    Only the datasets that have changed are computed, unless `full` is set. X-13 runs go to the Dask
    `scheduler`, if one is given, and progress to `console`.
    Raises MacromartError, leaving the warehouse as it was, if anything fails.
    """
    workspace = Path(workspace).resolve()
    build_changes(workspace, select, scheduler, console, full=full)
    return workspace / WAREHOUSE_NAME


def build_changes(
    workspace: Path, select: str | None, scheduler: str | None, console: Console | None, *, full: bool
) -> bool:
    """As `build`, but returns whether there was anything to do."""
    if not any((workspace / kind).is_dir() for kind in KINDS):
        raise MacromartError(
            f"{workspace} is not a workspace: it has none of the folders {', '.join(KINDS)}. "
            "Name a workspace, or make one with `macromart init DIR`."
        )
    # A bad value is better met now than inside dbt.
    memory_limit()
    if scheduler:
        from macromart.x13 import check_scheduler

        check_scheduler(scheduler)
    outcome = "The build failed and the warehouse is as it was."
    with explaining_failures(workspace, outcome), stopping_on_interrupt(), exclusive(workspace):
        if not (full or select) and _is_up_to_date(workspace):
            return False
        with (
            display_on(console) as display,
            drafted(workspace) as draft,
            parsing_ahead(workspace, draft, scheduler) as wait_for_parse,
        ):
            display.say(f"Reading {workspace}")
            with without_collection():
                from macromart.warehouse.update import Update

            update, has_work = Update(workspace, draft, scheduler, display, wait_for_parse), True
            if select:
                update.selection(select)
            else:
                has_work = update.changes(full=full)
            write_stamp(workspace, draft)
        update.prune_caches()
    return has_work


def _is_up_to_date(workspace: Path) -> bool:
    if not is_untouched(workspace):
        return False
    with connect(workspace) as connection:
        return is_current(workspace, read_state(connection))
