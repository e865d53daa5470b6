"""The matrices of an estimate, walked a block at a time."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.pairwise import REASON_OF_STATUS, variable_status
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns
from copulanet.estimator.workers import spans
from copulanet.store.sources import Source

BLOCK_SIDE = 1024
MATRICES = ("rho", "log10_p", "spearman", "kendall", "n", "status")


class Pairs:
    """What edges, modules and figures are computed from. `Fit` adds the tables that users see."""

    def __init__(self, source: Source, margins: str, threads: int | None) -> None:
        self.margins = margins
        self.threads = threads
        self._source = source

    @cached_property
    def dataset(self) -> Dataset:
        """The data behind the estimate."""
        return self._source.read_dataset()

    @property
    def variables(self) -> pd.DataFrame:
        """A row a variable: its type, samples, distinct values, and why it has no estimates."""
        # Edges are labelled from this table by position, so sorting it must not reach ours.
        return self._variables.copy()

    @cached_property
    def _variables(self) -> pd.DataFrame:
        parts = (
            _count_values(columns_of(self, span)) for span in spans(len(self._source.ids), 256)
        )
        counts = pd.concat(parts).set_axis(self.dataset.variables.index)
        return pd.concat([self.dataset.variables, counts], axis=1)

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        """Walk all pairs in bounded memory.

        Parameters
        ----------
        names : any of "rho", "log10_p", "spearman", "kendall", "n" and "status".

        Returns
        -------
        For each block of up to a million pairs: flat arrays of `names`, and positions `i` < `j`.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": [1, 2, 3, 4, 5, 6], "b": [2, 1, 4, 3, 6, 5]})
        >>> sum(len(block["rho"]) for block in fit.blocks("rho"))
        1
        """
        if unknown := [name for name in names if name not in MATRICES]:
            raise InputError(f"There is no matrix {unknown[0]!r}. Use {', '.join(MATRICES)}.")
        d = len(self._source.ids)
        for rows in spans(d, BLOCK_SIDE):
            for columns in spans(d, BLOCK_SIDE):
                if columns.start >= rows.start:
                    yield self._block(rows, columns, names)

    def _block(self, rows: slice, columns: slice, names: Sequence[str]) -> dict[str, np.ndarray]:
        i, j = np.mgrid[rows, columns]
        above = i < j if rows == columns else slice(None)
        parts = {name: self._source.read(name, rows, columns) for name in names}
        return {name: part[above].ravel() for name, part in {"i": i, "j": j, **parts}.items()}


def columns_of(fit: Pairs, variables: slice | np.ndarray) -> Columns:
    """Some variables as the estimator saw them."""
    dataset, regression = fit.dataset, fit._source.regression
    ranked = rank_columns(dataset.values.to_numpy()[:, variables].T)
    return Columns(
        ranked, dataset.discrete[variables], fit.margins, regression and regression[variables]
    )


def _count_values(columns: Columns) -> pd.DataFrame:
    ranked = columns.ranked
    higher = np.count_nonzero(ranked.codes == 1, axis=1).astype(np.int64)
    return pd.DataFrame(
        {
            "n": ranked.observed,
            "levels": ranked.levels,
            "carriers": pd.arrays.IntegerArray(higher, ranked.levels != 2),
            "reason": REASON_OF_STATUS[variable_status(columns)],
        }
    )
