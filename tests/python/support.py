"""Helpers for tests that run the command line and query a warehouse."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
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
