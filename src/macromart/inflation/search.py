"""Find the non-empty subset with the lowest cost."""

from collections.abc import Callable
from functools import cache

import numpy as np

# Subsets as rows of booleans in, their costs out.
Cost = Callable[[np.ndarray], np.ndarray]

EXHAUSTIVE_LIMIT = 12

# Few enough subsets at a time for their monthly arrays to stay in the processor's cache.
_BATCH = 128
_SINGLE_STARTS = 6


def best_subset(cost: Cost, size: int) -> np.ndarray:
    """Exact up to EXHAUSTIVE_LIMIT elements, by local search beyond."""
    if size <= 1:
        return np.ones(size, bool)
    return exhaustive_search(cost, size) if size <= EXHAUSTIVE_LIMIT else local_search(cost, size)


def exhaustive_search(cost: Cost, size: int) -> np.ndarray:
    subsets = (np.arange(1, 2**size)[:, None] >> np.arange(size) & 1).astype(bool)
    return subsets[_costs(cost, subsets).argmin()]


def local_search(cost: Cost, size: int) -> np.ndarray:
    """Steepest descent from the best single elements, the full set and its two halves.

    A step adds or removes one element; where none helps, two, which includes swaps. It uses no randomness.
    """
    singles = np.eye(size, dtype=bool)
    half = np.arange(size) % 2 == 0
    starts = [
        *singles[_costs(cost, singles).argsort(kind="stable")[:_SINGLE_STARTS]],
        half | ~half,
        half,
        ~half,
    ]
    visited: set[bytes] = set()
    ends = [_descend(cost, start, visited) for start in starts]
    return min(ends, key=lambda end: end[0])[1]


def _descend(cost: Cost, subset: np.ndarray, visited: set[bytes]) -> tuple[float, np.ndarray]:
    lowest = float(cost(subset[None])[0])
    while subset.tobytes() not in visited:
        visited.add(subset.tobytes())
        for flips in _moves(len(subset)):
            neighbours = subset ^ flips
            neighbours = neighbours[neighbours.any(axis=1)]
            costs = _costs(cost, neighbours)
            if costs.min() < lowest:
                lowest, subset = float(costs.min()), neighbours[costs.argmin()]
                break
    return lowest, subset


@cache
def _moves(size: int) -> tuple[np.ndarray, np.ndarray]:
    singles = np.eye(size, dtype=bool)
    first, second = np.triu_indices(size, 1)
    return singles, singles[first] | singles[second]


def _costs(cost: Cost, subsets: np.ndarray) -> np.ndarray:
    return np.concatenate([cost(subsets[start : start + _BATCH]) for start in range(0, len(subsets), _BATCH)])
