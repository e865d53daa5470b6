"""`estimate`, and the result that it returns."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.columns import (
    Types,
    describe_columns,
    looks_discrete,
    numeric_frame,
    settle_types,
    type_names,
)
from copulanet.estimator.edges import EdgeRule, count_discoveries, edge_tables
from copulanet.estimator.kernels.pairs import BOUNDARY
from copulanet.estimator.matrices import InMemory, Matrices
from copulanet.estimator.pairwise import MARGINS, REASON_OF_STATUS, estimate_matrix, variable_status
from copulanet.estimator.ranks import Ranked, rank_columns
from copulanet.estimator.workers import mirror, spans

BLOCK_SIDE = 1024


class Fit:
    """The estimate for every pair of variables. Get one from `estimate` or `load`."""

    def __init__(
        self,
        dataset: Dataset,
        ranked: Ranked,
        margins: str,
        matrices: Matrices,
        threads: int | None,
    ) -> None:
        self.dataset = dataset
        self.margins = margins
        self._ranked = ranked
        self._matrices = matrices
        self.threads = threads

    def __repr__(self) -> str:
        samples, variables = self.dataset.values.shape
        return f"<Fit of {variables} variables on {samples} samples, margins={self.margins!r}>"

    @cached_property
    def variables(self) -> pd.DataFrame:
        """A row a variable: its type, samples, distinct values, and why it has no estimates."""
        ranked = self._ranked
        carriers = pd.array(np.count_nonzero(ranked.codes == 1, axis=1), "Int64")
        carriers[ranked.levels != 2] = pd.NA
        return self.dataset.variables.assign(
            n=ranked.observed,
            levels=ranked.levels,
            carriers=carriers,
            reason=REASON_OF_STATUS[variable_status(ranked)],
        )

    @cached_property
    def rho(self) -> pd.DataFrame:
        """The copula correlations; NaN where `reason` gives one."""
        return self._labelled(self._square("rho"))

    @cached_property
    def spearman(self) -> pd.DataFrame:
        return self._labelled(self._square("spearman"))

    @cached_property
    def kendall(self) -> pd.DataFrame:
        """Kendall's tau-b."""
        return self._labelled(self._square("kendall"))

    @cached_property
    def n(self) -> pd.DataFrame:
        """The number of samples that have both variables."""
        return self._labelled(self._square("n"))

    @cached_property
    def boundary(self) -> pd.DataFrame:
        """Whether the maximum is at exactly ±1."""
        return self._labelled(self._square("status") == BOUNDARY)

    @cached_property
    def reason(self) -> pd.DataFrame:
        """Why a pair has no estimate: "constant" or "too few samples"; otherwise empty."""
        return self._labelled(REASON_OF_STATUS[self._square("status")])

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        """Walk all pairs in bounded memory: flat arrays of `names`, and positions i < j."""
        d = len(self._ranked)
        for rows in spans(d, BLOCK_SIDE):
            for columns in spans(d, BLOCK_SIDE):
                if columns.start < rows.start:
                    continue
                i, j = np.mgrid[rows, columns]
                above = i < j if rows == columns else slice(None)
                parts = {name: self._matrices.read(name, rows, columns) for name in names}
                yield {
                    name: part[above].ravel() for name, part in {"i": i, "j": j, **parts}.items()
                }

    def edges(
        self, max_q: float | None = None, min_abs_rho: float | None = None, pooled: bool = False
    ) -> pd.DataFrame:
        """A row a pair, with its test and its 95% interval: all pairs, unless limits are given.

        q-values are Benjamini–Hochberg's, over all tested pairs of the same two layers, or over
        all tested pairs if `pooled`.
        """
        rule = EdgeRule(max_q, min_abs_rho, pooled)
        return pd.concat(
            edge_tables(self, rule, count_discoveries(self, pooled)), ignore_index=True
        )

    def _square(self, name: str) -> np.ndarray:
        matrix = np.array(self._matrices.read(name, slice(None), slice(None)))
        mirror(matrix)
        return matrix

    def _labelled(self, matrix: np.ndarray) -> pd.DataFrame:
        ids = self.dataset.values.columns
        return pd.DataFrame(matrix, index=ids, columns=ids, copy=False)


def check_margins(margins: str) -> None:
    if margins not in MARGINS:
        raise InputError(f"margins is {margins!r}. Use 'calibrated' or 'heterocop'.")


def estimate(
    frame: Any, types: Types = None, margins: str = "calibrated", threads: int | None = None
) -> Fit:
    """Estimate the Gaussian copula correlation of every pair of columns.

    frame: samples × variables, NaN where a value is missing. Columns named `layer:name` form layers.
        Or what `read_tables` returns.
    types: "continuous" or "discrete", by column name or in column order. A column without one is
        discrete if it holds whole numbers only, or if over 5% of its values are ties.
    margins: "calibrated", or "heterocop" to match the paper and its R package.
    threads: at most this many; by default, all the cores that this process may use.
    """
    check_margins(margins)
    source = frame if isinstance(frame, Dataset) else None
    values, codings = numeric_frame(source.values if source else frame)
    by_variable = np.ascontiguousarray(values.to_numpy().T)
    ranked = rank_columns(by_variable)
    if source:
        discrete = settle_types(
            values.columns, types, (source.variables["type"] == "discrete").to_numpy()
        )
        dataset = replace(source, variables=source.variables.assign(type=type_names(discrete)))
    else:
        discrete = settle_types(values.columns, types, looks_discrete(by_variable, ranked.levels))
        dataset = Dataset(values, describe_columns(values.columns, discrete, codings))
    matrices = InMemory(estimate_matrix(ranked, discrete, margins, threads), ranked, threads)
    return Fit(dataset, ranked, margins, matrices, threads)
