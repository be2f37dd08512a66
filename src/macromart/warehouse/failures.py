"""dbt's failed models and tests, told in a few lines each."""

import re
import textwrap
from pathlib import Path
from typing import Any

import duckdb

from macromart.errors import MacromartError
from macromart.warehouse.access import Connection

_SHOWN_ROWS = 5


def raise_failures(results: list[Any], connection: Connection, log: Path) -> None:
    """`connection` is to the draft, where a failed test's rows can still be looked at."""
    undone = [result for result in results if result.status not in ("success", "pass", "warn", "no-op")]
    if not undone:
        return
    failed = [result for result in undone if result.status != "skipped"] or undone
    log.write_text("\n\n".join(f"{result.node.unique_id}\n{result.message}" for result in failed), "utf-8")
    parts = [_failed_test(one, connection) if one.status == "fail" else _error(one) for one in failed]
    closing = f"The build failed and the warehouse is as it was. dbt's full messages are in {log}."
    raise MacromartError("\n\n".join([*parts, closing]))


def _error(result: Any) -> str:
    message = textwrap.dedent(re.sub(r"\A.* Error in \w+ .*\n", "", result.message or result.status)).strip()
    if message.startswith("Python model failed"):
        # Of a traceback, only the exception that follows its last frame.
        message = re.split(r'(?m)^  File ".*\n(?:    .*\n)*', message)[-1]
        message = re.sub(r"\Amacromart\.[\w.]+: ", "", message)
    if "Out of Memory Error" in message:
        message = "DuckDB needs more memory. Set the environment variable MACROMART_MEMORY_LIMIT, as in 8GB."
    return f"{result.node.original_file_path} failed:\n{textwrap.indent(message, '  ')}"


def _failed_test(result: Any, connection: Connection) -> str:
    heading = f"The check {result.node.name} ({result.node.original_file_path}) fails on {result.failures}"
    try:
        rows = connection.sql(result.node.compiled_code).limit(_SHOWN_ROWS).df().to_string(index=False)
    except duckdb.Error as error:
        rows = f"The rows cannot be shown: {error}"
    return f"{heading} {'row' if result.failures == 1 else 'rows'}:\n{textwrap.indent(rows, '  ')}"
