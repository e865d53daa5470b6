"""Reduce values to their order, which is all that any of the three coefficients uses."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Ranked:
    """For each variable (a row): every sample's level, from 0, or -1 where it is missing; the
    samples by rising value, missing ones last; and the number of levels."""

    codes: np.ndarray
    order: np.ndarray
    levels: np.ndarray

    def __len__(self) -> int:
        return len(self.levels)

    def __getitem__(self, variables: slice | np.ndarray) -> "Ranked":
        return Ranked(self.codes[variables], self.order[variables], self.levels[variables])

    @property
    def samples(self) -> int:
        return self.codes.shape[1]

    @property
    def observed(self) -> np.ndarray:
        return np.count_nonzero(self.codes >= 0, axis=1)

    def counts(self, levels: int) -> np.ndarray:
        """The samples at each of the first `levels` levels, as floats."""
        cells = self.codes + 1 + (levels + 1) * np.arange(len(self))[:, None]
        found = np.bincount(cells.ravel(), minlength=len(self) * (levels + 1))
        return found.reshape(len(self), -1)[:, 1:].astype(float)


def rank_columns(values: np.ndarray) -> Ranked:
    """Rank a variables × samples array."""
    values = np.ascontiguousarray(values)
    order = np.argsort(values, axis=1)
    ascending = np.take_along_axis(values, order, axis=1)
    level = np.zeros(values.shape, np.int32)
    np.cumsum(ascending[:, 1:] != ascending[:, :-1], axis=1, out=level[:, 1:])
    level[np.isnan(ascending)] = -1
    codes = np.empty_like(level)
    np.put_along_axis(codes, order, level, axis=1)
    levels = level.max(axis=1, initial=-1).astype(np.int64) + 1
    return Ranked(codes, order.astype(np.int32), levels)
