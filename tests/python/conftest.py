"""Warehouses that are built once per run and shared, read-only, by all tests.

A build costs seconds whatever its size, so awkward cases share one: a module `cases.py` in any
subfolder adds its datasets to the `cases` workspace with `write(workspace)`, and its variations on the
real data to the `real` workspace with `write_real(workspace)`.
"""

import gc
import os
import runpy
from collections import Counter
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from support import EXAMPLES, copy_folder, macromart, real_data

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# dbt makes millions of small objects, and at Python's defaults collecting them takes seconds.
gc.set_threshold(100_000, 50, 10)


def pytest_collection_modifyitems(items):
    """The longest file starts first, so that no core waits for it at the end. The others go by size."""
    sizes = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.name != "test_incremental.py", -sizes[item.path]))


def built_once(tmp_path_factory, name, fill):
    run_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run_folder = run_folder.parent
    workspace = run_folder / name
    with FileLock(run_folder / f"{name}.lock"):
        if not (workspace / "warehouse.duckdb").exists():
            workspace.mkdir(exist_ok=True)
            fill(workspace)
            result = macromart("build", workspace)
            (run_folder / f"{name}.log").write_text(result.stdout)
    return workspace


def add_cases(workspace, hook):
    for path in sorted(Path(__file__).parent.glob("*/cases.py")):
        if wanted(path.parent.name) and (write := runpy.run_path(str(path)).get(hook)):
            write(workspace)


def wanted(kind):
    """MACROMART_TEST_KINDS=accounts keeps the shared builds to that kind, for a quick local run."""
    kinds = os.environ.get("MACROMART_TEST_KINDS")
    # One of the example series reads the accounts.
    return not kinds or kind in kinds.replace("series", "series,accounts").split(",")


def copy_kinds(source, workspace):
    for folder in source.iterdir():
        if folder.name in ("baskets", "series", "accounts", "macromodels") and wanted(folder.name):
            copy_folder(folder, workspace / folder.name)


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    return built_once(tmp_path_factory, "examples", lambda workspace: copy_kinds(EXAMPLES, workspace))


@pytest.fixture(scope="session")
def released_examples(tmp_path_factory):
    source = Path(__file__).parent / "released" / "stored" / "examples"
    return built_once(tmp_path_factory, "released", lambda workspace: copy_kinds(source, workspace))


@pytest.fixture(scope="session")
def cases(tmp_path_factory):
    return built_once(tmp_path_factory, "cases", lambda workspace: add_cases(workspace, "write"))


@pytest.fixture(scope="session")
def real(tmp_path_factory):
    source = real_data()

    def fill(workspace):
        copy_kinds(source, workspace)
        add_cases(workspace, "write_real")

    return built_once(tmp_path_factory, "real", fill)
