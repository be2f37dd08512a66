"""The whole of examples/, cold and with nothing changed."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.builds import build, in_d, in_gb
from benchmarks.timing import Figure, empty_build_seconds
from macromart.paths import project_root


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        workspace = Path(name) / "examples"
        leftovers = shutil.ignore_patterns(".macromart", "*.duckdb*", "releases")
        shutil.copytree(project_root() / "examples", workspace, ignore=leftovers)
        cold, unchanged = build(workspace), build(workspace)
    return [
        Figure("D, an almost empty `dbt build`", f"{empty_build_seconds():.1f} s", "none", True),
        in_d("`examples/`, cold", cold.seconds, 6),
        in_d("`examples/`, nothing changed", unchanged.seconds, 4),
        in_gb("`examples/`, peak memory", max(cold.peak_gb, unchanged.peak_gb), 1),
    ]
