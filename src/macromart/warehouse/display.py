"""What a build shows while it runs: bars on a terminal, and a few plain lines in a log."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import Progress

from macromart.progress import show_progress

_LINES_IN_A_LOG = 5


class Display:
    def __init__(self, console: Console, bars: Progress | None) -> None:
        self._console = console
        self._bars = bars
        self._task = bars.add_task("", total=None, visible=False) if bars else None
        self._done = self._total = 0

    def say(self, text: str) -> None:
        self._done = self._total = 0
        self._console.print(text, markup=False, highlight=False, soft_wrap=True)

    def on_event(self, event: Any) -> None:
        """Follow dbt's event stream."""
        if event.info.name == "LogStartLine":
            self._total = event.data.total
            self._update(description=f"{event.data.node_info.node_name:40.40}", visible=True)
        elif event.info.name == "NodeFinished" and self._done < self._total:
            self._done += 1
            self._update()
            before, now = (_LINES_IN_A_LOG * done // self._total for done in (self._done - 1, self._done))
            if self._bars is None and now > before:
                self._console.print(f"  {self._done} of {self._total}", highlight=False)

    def _update(self, **fields: Any) -> None:
        if self._bars is not None and self._task is not None:
            self._bars.update(self._task, completed=self._done, total=self._total, **fields)


@contextmanager
def display_on(console: Console | None) -> Iterator[Display]:
    if console is not None and console.is_interactive:
        with show_progress(console) as bars:
            yield Display(console, bars)
    else:
        yield Display(console or Console(quiet=True), None)
