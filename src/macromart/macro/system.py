"""A model with coefficients: F(y) = const + trend t + sum over lags of A(lag) F(x), beside the identities."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from macromart.macro.blocks import Block, YearState
from macromart.macro.errors import ModelError
from macromart.macro.structure import Structure
from macromart.macro.terms import CONST, TREND, Term


class System:
    """A window is an array of levels: years (the lags, then the current one) by variables by draws."""

    def __init__(self, structure: Structure, equations: Mapping[str, Mapping[Term, float]]) -> None:
        self.structure = structure
        self.equations = equations
        size, position = len(structure.variables), structure.position
        self._constant, self._trend = np.zeros((2, size, 1))
        slopes = [sparse.dok_array((size, size)) for _ in range(structure.max_lag + 1)]
        for name, coefficients in equations.items():
            self._constant[position[name]] = coefficients.get(CONST, 0)
            self._trend[position[name]] = coefficients.get(TREND, 0)
            for term, value in coefficients.items():
                if term.is_variable:
                    slopes[term.lag][position[name], position[term.variable]] = value
        self.slopes = [matrix.tocsr() for matrix in slopes]
        self._blocks: dict[frozenset[str], list[Block]] = {}

    def arguments(self, name: str) -> list[Term]:
        """The variables on the right-hand side of an equation or identity."""
        terms = self.equations[name] if name in self.equations else self.structure.identities[name].terms
        return [term for term in terms if term.is_variable]

    def blocks(self, fixed: frozenset[str] = frozenset()) -> list[Block]:
        """The groups of equations that must be solved together, in the order of solution."""
        fixed = fixed.intersection(self.structure.endogenous)
        if fixed not in self._blocks:
            groups = self._order([name for name in self.structure.endogenous if name not in fixed])
            self._blocks[fixed] = [Block(self.structure, self.slopes[0], names) for names in groups]
        return self._blocks[fixed]

    def solve_year(
        self, window: np.ndarray, year: int, add_factors: np.ndarray, fixed: frozenset[str]
    ) -> None:
        """Fill in the window's last year. A draw with no solution becomes NaN; if all do, ModelError."""
        structure = self.structure
        for index in np.flatnonzero(structure.is_log & (window[-1] <= 0).all(axis=1)):
            name = structure.variables[index]
            if name in fixed or name in structure.exogenous:
                message = f"{name} is {window[-1, index, 0]:.6g} in {year}, so it has no log."
                raise ModelError(name, f"{message} Correct the assumption, or set its form to level.")
        known = self._predetermined(window, year) + add_factors
        state = YearState(year, window, structure.to_forms(window[-1]), known)
        with np.errstate(all="ignore"):
            for block in self.blocks(fixed):
                block.solve(state)

    def residuals(self, data: pd.DataFrame, years: range) -> pd.DataFrame:
        """What each equation misses at the data: in its variable's form, and for an identity in levels."""
        structure = self.structure
        values = data.reindex(range(years.start - structure.max_lag, years.stop)).to_numpy()
        window = np.stack([values[lag : lag + len(years)].T for lag in range(structure.max_lag + 1)])
        forms = structure.to_forms(window[-1])
        misses = (forms - self.slopes[0] @ forms - self._predetermined(window, np.array(years))).T
        misses[:, len(structure.equations) :] = 0
        for name in structure.identities:
            index = structure.position[name]
            misses[:, index] = window[-1, index] - structure.identity_values(name, data, years)
        return structure.frame(misses, years)

    def _predetermined(self, window: np.ndarray, year: int | np.ndarray) -> np.ndarray:
        known = self._constant + self._trend * (year - self.structure.trend_origin)
        for lag, slopes in enumerate(self.slopes[1:], 1):
            known = known + slopes @ self.structure.to_forms(window[-1 - lag])
        return known

    def _order(self, names: list[str]) -> list[list[str]]:
        """The strongly connected components of this year's dependencies, each after those it needs."""
        if not names:
            return []
        index = {name: position for position, name in enumerate(names)}
        links = [
            (index[name], index[term.variable])
            for name in names
            for term in self.arguments(name)
            if term.lag == 0 and term.variable in index
        ]
        rows, columns = np.array(links, dtype=np.int32).reshape(-1, 2).T
        graph = sparse.csr_array((np.ones(len(links)), (rows, columns)), shape=(len(names), len(names)))
        labels = connected_components(graph, connection="strong")[1].tolist()
        members: dict[int, list[str]] = {}
        for name, label in zip(names, labels, strict=True):
            members.setdefault(label, []).append(name)
        order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(members, ()))
        for row, column in links:
            if labels[row] != labels[column]:
                order.add(labels[row], labels[column])
        return [members[label] for label in order.static_order()]
