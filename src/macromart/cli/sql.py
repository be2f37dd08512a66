"""Run SQL on the warehouse and print the result."""

import argparse
import shutil
import sys

from macromart.cli.arguments import add_workspace
from macromart.errors import MacromartError

_ROWS_ON_A_TERMINAL = 60
_UNLIMITED = 10**9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("query", metavar="QUERY", help="DuckDB SQL, or - to read it from standard input")
    add_workspace(parser)
    parser.add_argument("--csv", action="store_true", help="print every row as CSV instead of a table")
    parser.add_argument("--write", action="store_true", help="allow changes, such as a table of your own")


def run(arguments: argparse.Namespace) -> None:
    import duckdb

    from macromart.export.flat_files import write_csv
    from macromart.warehouse.access import connect

    query = sys.stdin.read() if arguments.query == "-" else arguments.query
    with connect(arguments.workspace, read_only=not arguments.write) as connection:
        try:
            result = connection.sql(query)
            if result is None:
                return
            if arguments.csv:
                write_csv(result, sys.stdout.buffer)
            elif sys.stdout.isatty():
                result.show(max_rows=_ROWS_ON_A_TERMINAL, max_width=shutil.get_terminal_size().columns)
            else:
                result.show(max_rows=_UNLIMITED, max_width=_UNLIMITED, max_col_width=_UNLIMITED)
        except duckdb.Error as error:
            hint = "\nAdd --write to change the warehouse." if "read-only mode" in str(error) else ""
            raise MacromartError(f"{error}{hint}") from None
