"""Identities: arithmetic on variables, parsed to postfix order and never run as code."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from macromart.macro.terms import Term, parse_term

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<term>[^\W\d]\w*(?:\s*\(\s*-\s*\d{1,2}\s*\))?)
      | (?P<symbol>\*\*|\S)
    )""",
    re.VERBOSE,
)
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "^": 4}
# The value, and its derivatives by the left and the right operand. Negation is 0 - b.
_OPERATORS: dict[str, tuple[Callable[..., Any], Callable[..., tuple[Any, Any]]]] = {
    "+": (np.add, lambda a, b: (1.0, 1.0)),
    "-": (np.subtract, lambda a, b: (1.0, -1.0)),
    "negate": (np.subtract, lambda a, b: (1.0, -1.0)),
    "*": (np.multiply, lambda a, b: (b, a)),
    "/": (np.divide, lambda a, b: (1 / b, -a / b**2)),
    "^": (np.power, lambda a, b: (b * a ** (b - 1), a**b * np.log(a))),
}

Step = Term | np.float64 | str
Lookup = Callable[[Term], Any]


class Identity:
    """Numbers, variables, lags, + - * / ^ and brackets. Anything else raises ValueError."""

    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        self._steps = list(_postfix(self.text))
        self.terms = list(dict.fromkeys(step for step in self._steps if isinstance(step, Term)))
        self._operands: dict[int, tuple[int, int]] = {}
        stack: list[int] = []
        for index, step in enumerate(self._steps):
            if isinstance(step, str):
                right, left = stack.pop(), stack.pop()
                self._operands[index] = left, right
            stack.append(index)

    def value(self, lookup: Lookup) -> Any:
        """The right-hand side, at the levels that `lookup` gives for each term."""
        return self._evaluate(lookup)[-1]

    def derivatives(self, lookup: Lookup) -> dict[Term, Any]:
        """The derivative of the right-hand side by each term, by the chain rule from the last step back."""
        values = self._evaluate(lookup)
        slopes: list[Any] = [1.0] * len(values)
        result: dict[Term, Any] = dict.fromkeys(self.terms, 0.0)
        for index, step in reversed(list(enumerate(self._steps))):
            if isinstance(step, str):
                left, right = self._operands[index]
                by_left, by_right = _OPERATORS[step][1](values[left], values[right])
                slopes[left], slopes[right] = slopes[index] * by_left, slopes[index] * by_right
            elif isinstance(step, Term):
                result[step] = result[step] + slopes[index]
        return result

    def _evaluate(self, lookup: Lookup) -> list[Any]:
        values: list[Any] = []
        for index, step in enumerate(self._steps):
            if isinstance(step, str):
                left, right = self._operands[index]
                values.append(_OPERATORS[step][0](values[left], values[right]))
            else:
                values.append(lookup(step) if isinstance(step, Term) else step)
        return values


def _postfix(text: str) -> Iterator[Step]:
    """Dijkstra's shunting yard, which needs no recursion however long the sum."""
    waiting: list[str] = []
    wants_operand = True
    for token in _TOKEN.finditer(text):
        symbol = "^" if token["symbol"] == "**" else token["symbol"]
        if wants_operand and not symbol:
            yield parse_term(token["term"]) if token["term"] else np.float64(token["number"])
            wants_operand = False
        elif wants_operand and symbol == "(":
            waiting.append(symbol)
        elif wants_operand and symbol == "-":
            yield np.float64(0)
            waiting.append("negate")
        elif not wants_operand and symbol == ")" and "(" in waiting:
            while (operator := waiting.pop()) != "(":
                yield operator
        elif not wants_operand and symbol in _PRECEDENCE:
            # A power binds to the right, the other operators to the left.
            while symbol != "^" and waiting and _PRECEDENCE.get(waiting[-1], 0) >= _PRECEDENCE[symbol]:
                yield waiting.pop()
            waiting.append(symbol)
            wants_operand = True
        elif not (wants_operand and symbol == "+"):
            raise ValueError(f"{token[0].strip()!r} cannot stand after {text[: token.start()]!r}.")
    if wants_operand or "(" in waiting:
        raise ValueError(f"{text!r} is unfinished.")
    yield from reversed(waiting)
