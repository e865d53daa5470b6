"""Where a fit's data and matrices come from."""

from typing import Protocol

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.estimator.concordance import COEFFICIENTS, rank_matrices
from copulanet.estimator.regression import Regression
from copulanet.estimator.sides import Columns


class Source(Protocol):
    ids: pd.Index

    @property
    def regression(self) -> Regression | None: ...

    def read_dataset(self) -> Dataset: ...

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        """Part of a symmetric matrix. Only the cells on and above the diagonal must be right."""
        ...


class InMemory:
    """Arrays, with Spearman and Kendall computed when they are first read."""

    def __init__(
        self, dataset: Dataset, columns: Columns, arrays: dict[str, np.ndarray], threads: int | None
    ) -> None:
        self.ids = dataset.values.columns
        self.regression, self._ranked = columns.regression, columns.ranked
        self._dataset, self._arrays, self._threads = dataset, arrays, threads

    def read_dataset(self) -> Dataset:
        return self._dataset

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        if name in COEFFICIENTS and name not in self._arrays:
            self._arrays.update(rank_matrices(self._ranked, self._threads))
        return self._arrays[name][rows, columns]
