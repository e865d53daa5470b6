"""Where a fit's data and matrices come from."""

from typing import Protocol

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.estimator.concordance import COEFFICIENTS, rank_matrices
from copulanet.estimator.ranks import Ranked


class Source(Protocol):
    ids: pd.Index

    def read_dataset(self) -> Dataset: ...

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        """Part of a symmetric matrix. Only the cells on and above the diagonal must be right."""
        ...


class InMemory:
    """Arrays, with Spearman and Kendall computed when they are first read."""

    def __init__(
        self, dataset: Dataset, ranked: Ranked, arrays: dict[str, np.ndarray], threads: int | None
    ) -> None:
        self.ids = dataset.values.columns
        self._dataset, self._ranked, self._arrays, self._threads = dataset, ranked, arrays, threads

    def read_dataset(self) -> Dataset:
        return self._dataset

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        if name in COEFFICIENTS and name not in self._arrays:
            self._arrays.update(rank_matrices(self._ranked, self._threads))
        return self._arrays[name][rows, columns]
