"""Arguments that several commands share."""

import argparse
from pathlib import Path


def add_workspace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "workspace",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="WORKSPACE",
        help="the workspace's folder (default: the current one)",
    )
