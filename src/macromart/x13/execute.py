"""Run the program once, in a scratch folder and under a time limit, and collect what it wrote."""

import html
import math
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from macromart.x13.program import Program, X13UnavailableError

_UNREAD = {".spc", ".out", ".err", ".udg", ".html", ".sum", ".tbs", ".rog"}
_ERROR = re.compile(r"ERROR:(.*?)(?:\n\s*\n|(?=ERROR:)|\Z)", re.DOTALL)


@dataclass(frozen=True)
class Output:
    """What a run left: its diagnostics file by key, its saved files by extension, and its errors."""

    diagnostics: dict[str, str]
    files: dict[str, str]
    errors: list[str]

    def number(self, key: str, position: int = 0) -> float:
        """A number of the diagnostics file, or NaN where the run has none."""
        fields = self.diagnostics.get(key, "").split()
        return to_number(fields[position]) if position < len(fields) else math.nan

    def table(self, name: str) -> list[list[float]]:
        """The rows of a saved table, first column included; none if it was not written."""
        return [list(map(to_number, line.split())) for line in self.files.get(name, "").splitlines()[2:]]


def to_number(text: str) -> float:
    """NaN for the stars that Fortran prints when a number overflows its field."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def execute(program: Program, spec: str, time_limit_s: float) -> Output:
    """The exit status says little: the program reports most errors in a file and exits with 0."""
    with tempfile.TemporaryDirectory(prefix="x13", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "run.spc").write_text(spec, encoding="ascii")
        try:
            finished = subprocess.run(
                [program.path, "run", "-s", "-n"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=time_limit_s,
            )
        except subprocess.TimeoutExpired:
            raise X13UnavailableError(
                f"X-13 was stopped at its time limit of {time_limit_s:g} s. "
                "Raise time_limit_s, or fix the model with arima."
            ) from None
        if finished.returncode in (-2, -9, -15):
            raise X13UnavailableError("X-13 was stopped from outside. Run it again.")
        return _collect(folder, finished.returncode)


def _collect(folder: Path, status: int) -> Output:
    def read(pattern: str) -> str:
        return "".join(path.read_text("latin-1") for path in folder.glob(pattern))

    pairs = (line.partition(":") for line in read("run.udg").splitlines())
    saved = [path for path in folder.glob("run.*") if path.suffix not in _UNREAD]
    files = {path.suffix[1:]: path.read_text("latin-1") for path in saved}
    # The program's HTML edition writes its messages and its log as pages.
    files["log"] = files.get("log", "") + _plain(read("run_log.html"))
    messages = read("run.err") + _plain(read("run_err.html"))
    errors = list(dict.fromkeys(" ".join(text.split()) for text in _ERROR.findall(messages)))
    if status and not errors:
        errors = [f"The program crashed with status {status}."]
    return Output({key: value.strip() for key, _, value in pairs}, files, errors)


def _plain(page: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", page))
