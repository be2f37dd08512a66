"""Build the warehouse from a workspace's files."""

import argparse
import gc
import sys
import time

from macromart.cli.arguments import add_workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--select", metavar="MODELS", help="build only these models (a dbt selector)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the X-13 runs to this Dask scheduler")


def run(arguments: argparse.Namespace) -> None:
    started = time.monotonic()
    # dbt makes millions of small objects, and at Python's defaults collecting them takes seconds.
    gc.set_threshold(100_000, 5, 10)

    from rich.console import Console

    from macromart.warehouse.build import build
    from macromart.warehouse.summary import print_summary

    console = Console(stderr=True)
    warehouse = build(arguments.workspace, arguments.select, scheduler=arguments.scheduler, console=console)
    print_summary(arguments.workspace, Console(width=None if sys.stdout.isatty() else 120))
    print(f"\nBuilt {warehouse} in {time.monotonic() - started:.0f} s.")
    if arguments.select:
        print("Only the selected models are new. The other tables are as an earlier build left them.")
    # Spares the interpreter a last collection on its way out.
    gc.freeze()
