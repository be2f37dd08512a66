"""A term of an equation: `wages`, `capital(-1)`, `const` or `trend`."""

import re
from typing import NamedTuple

_TERM = re.compile(r"\s*([^()]*[^()\s])\s*(?:\(\s*-\s*(\d{1,2})\s*\)\s*)?")


class Term(NamedTuple):
    variable: str
    lag: int = 0

    def __str__(self) -> str:
        return f"{self.variable}(-{self.lag})" if self.lag else self.variable

    @property
    def is_variable(self) -> bool:
        return self not in (CONST, TREND)


CONST, TREND = Term("const"), Term("trend")


def parse_term(text: str) -> Term:
    match = _TERM.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not a term.")
    return Term(match[1], int(match[2] or 0))
