"""Measuring tools. Every benchmark reports ratios of times taken in the same run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Figure(NamedTuple):
    """One measured figure beside its target."""

    what: str
    measured: str
    target: str
    is_met: bool


class Usage(NamedTuple):
    seconds: float
    peak_gb: float


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, which is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_measured(command: Sequence[str | Path], cwd: Path | None = None) -> Usage:
    """Wall time and peak memory of a command, which must succeed."""
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(time.perf_counter() - started, usage.ru_maxrss * bytes_per_unit / 1e9)


@cache
def empty_build_seconds() -> float:
    """D: a first `dbt build` of a project with one trivial model; the median of three."""
    project = "name: empty\nprofile: empty\nflags: {send_anonymous_usage_stats: false}\n"
    profile = "empty: {target: x, outputs: {x: {type: duckdb, path: empty.duckdb}}}\n"
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "models").mkdir()
            (folder / "models" / "one.sql").write_text("select 1 as one")
            (folder / "dbt_project.yml").write_text(project)
            (folder / "profiles.yml").write_text(profile)
            times.append(run_measured([Path(sys.executable).with_name("dbt"), "build"], folder).seconds)
    return sorted(times)[1]
