"""The raw tables: a workspace's datasets and its releases, read once per build."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from macromart.releases.raw import load_releases
from macromart.workspace import load_workspace

_served: dict[Path, dict[str, pa.Table]] = {}
_reading = threading.Lock()


def read_sources(workspace: Path) -> dict[str, pa.Table]:
    # Releases first: datasets take their frozen choices from the latest one.
    return load_releases(workspace) | load_workspace(workspace)


@contextmanager
def serving(workspace: Path, tables: dict[str, pa.Table]) -> Iterator[None]:
    """Have `source_table` answer from tables that were read and checked before dbt started."""
    _served[workspace] = tables
    try:
        yield
    finally:
        del _served[workspace]


def source_table(workspace: Path, name: str) -> pa.Table:
    """Hand a table over and let go of it. Under plain `dbt build`, the first call reads the workspace."""
    with _reading:
        if name not in _served.get(workspace, {}):
            _served[workspace] = read_sources(workspace)
        return _served[workspace].pop(name)
