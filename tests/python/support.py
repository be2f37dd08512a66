"""Helpers for tests that run the command line and query a warehouse."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import jinja2
import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def real_data():
    """The folder of full-size real data; skips the test where there is none."""
    folder = os.environ.get("MACROMART_REAL_DATA")
    if not folder:
        pytest.skip("MACROMART_REAL_DATA does not name the real data")
    return Path(folder)


def copy_folder(source, target):
    """A writable copy, without what a build left there."""
    leftovers = shutil.ignore_patterns(".macromart", "*.duckdb*", "releases", "exports", "expected")
    shutil.copytree(source, target, ignore=leftovers, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for folder in [target, *filter(Path.is_dir, target.rglob("*"))]:
        folder.chmod(0o755)
    return target


def macromart(*arguments, check=True, **options):
    command = [sys.executable, "-m", "macromart", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result


def query(workspace, sql, *parameters):
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql, parameters).df()


def failing_rows(workspace, test, changes):
    """Rows of a singular dbt test after `changes` (model name: SQL on that name) hit copies of its tables."""
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:

        def ref(model):
            tables = "select table_schema from information_schema.tables where table_name = ?"
            schemas = connection.execute(tables + " and table_schema != 'main'", [model]).fetchall()
            connection.execute(f"create temp table if not exists {model} as from {schemas[0][0]}.{model}")
            return f"temp.main.{model}"

        for model, change in changes.items():
            ref(model)
            connection.execute(change)
        macros = "".join(path.read_text() for path in (ROOT / "macros" / "sql").glob("*.sql"))
        (path,) = (ROOT / "tests" / "dbt").rglob(f"{test}.sql")
        sql = jinja2.Template(macros + path.read_text()).render(ref=ref, config=lambda **options: "")
        return connection.execute(sql).df()
