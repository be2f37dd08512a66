"""Build the warehouse from a workspace's files."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workspace", nargs="?", type=Path, default=Path())
    parser.add_argument("--select", help="build only these models (a dbt selector)")


def run(arguments: argparse.Namespace) -> None:
    from macromart.warehouse.build import build

    print(build(arguments.workspace, arguments.select))
