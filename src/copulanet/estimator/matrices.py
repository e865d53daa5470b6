"""Where a fit's matrices come from."""

from typing import Protocol

import numpy as np

from copulanet.estimator.concordance import COEFFICIENTS, rank_matrices
from copulanet.estimator.ranks import Ranked


class Matrices(Protocol):
    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        """Part of a symmetric matrix. Only the cells on and above the diagonal must be right."""
        ...


class InMemory:
    """Arrays, with Spearman and Kendall computed when they are first read."""

    def __init__(self, arrays: dict[str, np.ndarray], ranked: Ranked, threads: int | None) -> None:
        self._arrays, self._ranked, self._threads = arrays, ranked, threads

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        if name in COEFFICIENTS and name not in self._arrays:
            self._arrays.update(rank_matrices(self._ranked, self._threads))
        return self._arrays[name][rows, columns]
