"""The `macromart` command.

Each command is a module with `add_arguments(parser)` and `run(arguments)`; its docstring is its help.
Heavy imports belong inside `run`, so that `--help` is quick.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from macromart.errors import MacromartError

COMMANDS = [
    "build",
]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="macromart")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"macromart.cli.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except MacromartError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
