"""A macromodel's formula with labels in place of its variables' names."""

import re
from collections.abc import Mapping
from html import escape

_TOKEN = re.compile(
    r"(?P<number>\d*\.?\d+(?:[eE][-+]?\d+)?)|(?P<name>\w+)(?:\(\s*-\s*(?P<lag>\d+)\s*\))?|\*\*|\S"
)
_SIGNS = {"*": " × ", "/": " / ", "**": "^", ",": ", ", "-": "− ", "+": "+ ", "=": "= "}


def as_html(formula: str, labels: Mapping[str, str]) -> str:
    """Lags become subscripts, and a line breaks only before a sign outside brackets."""
    terms, depth = [""], 0
    for token in _TOKEN.finditer(formula):
        text = token[0]
        depth += (text == "(") - (text == ")")
        if token["name"] in labels:
            lag = f"<sub>t−{token['lag']}</sub>" if token["lag"] else ""
            terms[-1] += f"<b>{escape(labels[token['name']])}</b>{lag}"
        elif text in ("+", "-", "=") and depth == 0:
            terms.append(_SIGNS[text])
        else:
            terms[-1] += " " * (text in ("+", "-")) + escape(_SIGNS.get(text, text))
    return '<p class="mm-equation">' + "".join(f"<span>{term}</span>" for term in terms) + "</p>"
