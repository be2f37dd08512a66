"""Build the warehouse from a workspace's files."""

import argparse
import gc
import os
import sys
import time

from macromart.cli.arguments import add_workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--full", action="store_true", help="compute every dataset, changed or not")
    parser.add_argument("--select", metavar="MODELS", help="build only these models (a dbt selector)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the X-13 runs to this Dask scheduler")


def run(arguments: argparse.Namespace) -> None:
    started = time.monotonic()
    # dbt makes millions of small objects, and at Python's defaults collecting them takes seconds.
    gc.set_threshold(1_000_000, 50, 10)

    # After Ctrl-C, Python's own helper process frees dbt's locks, and would warn of them.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")

    from rich.console import Console

    from macromart.interrupts import stopping_on_interrupt
    from macromart.paths import WAREHOUSE_NAME
    from macromart.warehouse.access import explaining_failures
    from macromart.warehouse.build import build_changes
    from macromart.warehouse.summary import print_summary

    console, workspace = Console(stderr=True), arguments.workspace.resolve()

    def leave() -> None:
        # Waiting for dbt's threads could take minutes, and a build may be killed at any moment.
        console.show_cursor()
        os.write(2, b"\nInterrupted.\n")
        os._exit(130)

    with stopping_on_interrupt(leave):
        has_built = build_changes(
            workspace, arguments.select, arguments.scheduler, console, full=arguments.full
        )
    with explaining_failures(workspace, "Its results cannot be shown."):
        print_summary(workspace, Console(width=None if sys.stdout.isatty() else 120))
    if has_built:
        print(f"\nBuilt {workspace / WAREHOUSE_NAME} in {time.monotonic() - started:.0f} s.")
    else:
        print(f"\nNothing has changed since the last build, so {workspace / WAREHOUSE_NAME} is up to date.")
    if arguments.select:
        print("Only the selected models are new. The other tables are as an earlier build left them.")
    # Spares the interpreter a last collection on its way out.
    gc.freeze()
