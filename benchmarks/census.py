"""Plain X-11 runs of the Census program in metafile mode: the reference for tests and for timing."""

import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from macromart.x13 import find_program

_MODES = {"multiplicative": "mult", "additive": "add", "log_additive": "logadd"}


@dataclass
class Case:
    """A series with the arguments of `macromart.x11`."""

    values: np.ndarray
    period: int = 12
    start: int = 1
    mode: str = "multiplicative"
    options: dict = field(default_factory=dict)


@dataclass
class Output:
    """What one run saved: its tables by code, and the lines of its diagnostics file."""

    stem: Path

    def table(self, code: str, column: int = -1) -> np.ndarray:
        lines = self.stem.with_suffix(f".{code}").read_text().splitlines()[2:]
        return np.array([float(line.split()[column]) for line in lines])

    def report(self) -> str:
        return self.stem.with_suffix(".out").read_text()

    def diagnostics(self) -> dict[str, list[str]]:
        lines = (line.partition(":") for line in self.stem.with_suffix(".udg").read_text().splitlines())
        return {key: text.split() for key, _, text in lines}


def _x11_arguments(case: Case) -> str:
    arguments = [f"mode={_MODES[case.mode]}"]
    if name := case.options.get("seasonal_filter"):
        arguments.append(f"seasonalma={name if name == 'stable' else 's' + name}")
    if terms := case.options.get("trend_filter"):
        arguments.append(f"trendma={terms}")
    if limits := case.options.get("sigma_limits"):
        arguments.append(f"sigmalim=({limits[0]} {limits[1]})")
    return " ".join(arguments)


def write_specs(
    folder: Path, cases: list[Case], tables: str, spectrum: str = "", printed: str = ""
) -> list[Output]:
    """Writes each case's spec and data, and the metafile that lists them.

    `tables` are saved, `printed` ones go to the report, and `spectrum` holds arguments for that spec.
    """
    names = [f"s{number}" for number in range(len(cases))]
    for name, case in zip(names, cases, strict=True):
        # Numbers in a data file are read exactly; those inside a spec are not.
        (folder / f"{name}.dat").write_text("\n".join(map(repr, case.values.tolist())) + "\n")
        (folder / f"{name}.spc").write_text(
            f'series{{file="{name}.dat" period={case.period} start=1980.{case.start} print=none}}\n'
            f"x11{{{_x11_arguments(case)}\n print=(none {printed}) save=({tables})}}\n"
            f"spectrum{{print=none {spectrum}}}\n"
        )
    (folder / "all.mta").write_text("\n".join(names) + "\n")
    return [Output(folder / name) for name in names]


def run_metafile(folder: Path, *flags: str) -> None:
    """Runs the specs in one process, with the default printing and the console's warnings switched off."""
    command = [find_program().path, "-m", "all", "-n", "-q", *flags]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=600)
