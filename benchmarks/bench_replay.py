"""What the scorecard's replay adds to the euro-area build. MACROMART_REAL_DATA must name the real data."""

import os
import shutil
import tempfile
from pathlib import Path

from benchmarks.builds import build, in_d
from benchmarks.timing import Figure


def build_seconds(source: Path, scorecard: bool) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "baskets" / "euro_area"
        folder.mkdir(parents=True)
        for path in source.iterdir():
            shutil.copyfile(path, folder / path.name)
        with (folder / "settings.yml").open("a") as settings:
            settings.write(f"\nscorecard: {scorecard}\n")
        return min(build(Path(name)).seconds for _ in range(2))


def measure() -> list[Figure]:
    what = "Time that the replay adds to the euro-area build"
    if not (real := os.environ.get("MACROMART_REAL_DATA")):
        return [Figure(what, "not measured: MACROMART_REAL_DATA is unset", "1 D", False)]
    source = Path(real) / "baskets" / "euro_area"
    return [in_d(what, build_seconds(source, True) - build_seconds(source, False), 1)]
