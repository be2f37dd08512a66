"""A system's equations as text, with their place in the order of solution and their fit."""

from typing import Any

import numpy as np

from macromart.macro.fitted import FittedModel
from macromart.macro.system import System
from macromart.macro.terms import CONST, TREND, Term


def write_equation(system: System, name: str) -> str:
    """As in `ln(wages) = 1.2 + 0.8 * ln(output(-1)) - 0.01 * trend`."""
    structure = system.structure
    if name in structure.identities:
        return f"{name} = {structure.identities[name].text}"

    def shown(term: Term) -> str:
        return f"ln({term})" if term.variable in structure.logged else str(term)

    ordered = sorted(system.equations[name].items(), key=lambda item: (item[0] != CONST, item[0] == TREND))
    parts = [
        f"{'-' if value < 0 else '+'} {abs(value):.6g}" + ("" if term == CONST else f" * {shown(term)}")
        for term, value in ordered
    ]
    right = " ".join(parts)
    return f"{shown(Term(name))} = {right[0].strip('+')}{right[2:]}"


def describe_equations(fitted: FittedModel) -> list[dict[str, Any]]:
    system, years = fitted.system, fitted.settings.sample_years
    forms = system.structure.forms(fitted.data).reindex(years)
    residuals = fitted.residuals.reindex(years)
    rows = []
    for number, block in enumerate(system.blocks(), 1):
        for name in block.names:
            row = {
                "equation": name,
                "formula": write_equation(system, name),
                "block": number,
                "is_simultaneous": block.is_simultaneous,
                "arguments": len(system.arguments(name)),
            }
            if years and name in system.equations:
                row |= _fit(forms[name].to_numpy(), residuals[name].to_numpy())
            rows.append(row)
    return rows


def _fit(y: np.ndarray, residuals: np.ndarray) -> dict[str, float]:
    squared, spread = residuals @ residuals, np.sum((y - y.mean()) ** 2)
    return {
        "r_squared": 1 - squared / spread if np.ptp(y) else np.nan,
        "rmse": np.sqrt(squared / len(y)),
        "durbin_watson": np.sum(np.diff(residuals) ** 2) / squared if squared else np.nan,
    }
