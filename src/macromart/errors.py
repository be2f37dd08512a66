"""Errors that are the user's to mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


class MacromartError(Exception):
    """A failure whose message says what to do."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: where it is, what it is, and how to mend it."""

    file: str
    place: str
    message: str
    remedy: str

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else self.file
        return f"{where}: {self.message} {self.remedy}"


class InputError(MacromartError):
    """Every fault found in the input, listed at once."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def first_few(items: Iterable[object], limit: int = 6) -> str:
    """For a message: the first few items, and how many more there are."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
