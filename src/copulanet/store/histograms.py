"""How the three coefficients are distributed over all pairs, by the types of the pair."""

import math

import numpy as np

from copulanet.estimator.kernels.jit import entry

# C is continuous, D discrete with more than two levels, B binary: a variable's kind is 0, 1 or 2.
TYPE_PAIRS = ("CC", "CD", "DD", "CB", "DB", "BB")
# As in the paper, counts join the continuous variables: a group is the number of binary members.
GROUPS = ("CC", "CB", "BB")
_TYPE_PAIR = np.array([[0, 1, 3], [1, 2, 4], [3, 4, 5]])
STEPS = 100  # Bins and thresholds are 1 / STEPS apart.
BINS = 2 * STEPS
# Rank coefficients often equal a round threshold, and rounding must not decide their side.
TIE = 1e-11


class Histograms:
    """A summary; see `store.summaries`. The first axis of each count is the coefficient."""

    name, reads = "histograms", ("rho", "spearman", "kendall")

    def __init__(self, layers: np.ndarray) -> None:
        self.bins = np.zeros((3, BINS), np.int64)
        # By type pair, and by how many of the thresholds 0, 1 / STEPS, ... a pair exceeds.
        self.steps = np.zeros((3, len(TYPE_PAIRS), STEPS + 1), np.int64)
        # For the rank coefficients: by group, the bin of rho, and their own.
        self.cells = np.zeros((2, len(GROUPS), BINS, BINS), np.int64)

    def add(
        self, rows: slice, columns: slice, kinds: tuple[np.ndarray, np.ndarray], *tile: np.ndarray
    ) -> None:
        parts = tuple(np.require(part, requirements=["C", "W"]) for part in tile)
        _count(parts, *kinds, rows == columns, self.bins, self.steps, self.cells)

    def arrays(self) -> dict[str, np.ndarray]:
        return {"bins": self.bins, "steps": self.steps, "cells": self.cells}

    def merge(self, arrays: dict[str, np.ndarray]) -> None:
        for name, counts in self.arrays().items():
            counts += arrays[name]


@entry
def _count(
    tile: tuple[np.ndarray, ...],
    row_kinds: np.ndarray,
    column_kinds: np.ndarray,
    diagonal: bool,
    bins: np.ndarray,
    steps: np.ndarray,
    cells: np.ndarray,
) -> None:
    """A bin is [low, high), but 1 is in the last. A pair with no estimate is left out."""
    for i in range(row_kinds.size):
        for j in range(i + 1 if diagonal else 0, column_kinds.size):
            types = _TYPE_PAIR[row_kinds[i], column_kinds[j]]
            group, of_rho = (row_kinds[i] == 2) + (column_kinds[j] == 2), -1
            for k in range(3):
                value = np.float64(tile[k][i, j])
                if math.isnan(value):
                    continue
                place = np.uint32(min(max((value + (1 + TIE)) * STEPS, 0.0), BINS - 1.0))
                bins[k, place] += 1
                steps[k, types, np.uint32(math.ceil((min(abs(value), 1.0) - TIE) * STEPS))] += 1
                if k == 0:
                    of_rho = int(place)
                elif of_rho >= 0:
                    cells[k - 1, group, of_rho, place] += 1
