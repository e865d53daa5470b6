"""Where a fit's data and matrices come from."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.estimator.concordance import COEFFICIENTS, rank_matrices
from copulanet.estimator.regression import Regression
from copulanet.estimator.sides import Columns
from copulanet.store.tiles import Tile


class Source(Protocol):
    ids: pd.Index
    compact: bool
    # The least coefficient, if only strong pairs are kept; and the tiles' side, if it matters.
    floor: float | None
    side: int | None

    @property
    def regression(self) -> Regression | None: ...

    def read_dataset(self) -> Dataset: ...

    def read_summary(self, name: str) -> dict[str, np.ndarray] | None: ...

    def read(self, names: Sequence[str], rows: slice, columns: slice) -> Tile:
        """Part of each symmetric matrix, right on and above the diagonal; or, with a `floor`, one
        tile's strong pairs."""
        ...


class InMemory:
    """Arrays, with Spearman and Kendall computed when they are first read."""

    compact = False
    floor: float | None = None
    side: int | None = None

    def __init__(
        self, dataset: Dataset, columns: Columns, arrays: dict[str, np.ndarray], threads: int | None
    ) -> None:
        self.ids = dataset.values.columns
        self.regression, self._ranked = columns.regression, columns.ranked
        self._dataset, self._arrays, self._threads = dataset, arrays, threads

    def read_dataset(self) -> Dataset:
        return self._dataset

    def read_summary(self, name: str) -> None:
        return None

    def read(self, names: Sequence[str], rows: slice, columns: slice) -> Tile:
        if any(name in COEFFICIENTS and name not in self._arrays for name in names):
            self._arrays.update(rank_matrices(self._ranked, self._threads))
        return {name: self._arrays[name][rows, columns] for name in names}
