"""`estimate`, and the result that it returns."""

import difflib
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.discoveries import from_log10
from copulanet.estimator.kernels.pairs import BOUNDARY
from copulanet.estimator.pairwise import MARGINS, REASON_OF_STATUS, estimate_matrix, variable_status
from copulanet.estimator.ranks import Ranked, rank_columns
from copulanet.estimator.workers import mirror, spans
from copulanet.limits import MOST_VARIABLES_IN_MEMORY
from copulanet.network.edges import EdgeRule, count_discoveries, edge_tables
from copulanet.read.frame import (
    Types,
    describe_columns,
    looks_discrete,
    numeric_frame,
    settle_types,
    type_names,
)
from copulanet.store.sources import InMemory, Source

BLOCK_SIDE = 1024
MATRICES = ("rho", "log10_p", "spearman", "kendall", "n", "status")


class Fit:
    """The estimate for every pair of variables. Get one from `estimate` or `load`."""

    def __init__(self, source: Source, margins: str, threads: int | None) -> None:
        self.margins = margins
        self.threads = threads
        self._source = source

    def __repr__(self) -> str:
        return f"<Fit of {len(self._source.ids)} variables, margins={self.margins!r}>"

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
        values = self.dataset.values.to_numpy().T
        parts = (_count_values(rank_columns(values[span])) for span in spans(len(values), 256))
        counts = pd.concat(parts).set_axis(self.dataset.variables.index)
        return pd.concat([self.dataset.variables, counts], axis=1)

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

    def row(self, variable: Hashable) -> pd.DataFrame:
        """One variable against every variable, reading nothing else."""
        ids = self._source.ids
        if variable not in ids.to_flat_index():
            near = difflib.get_close_matches(str(variable), map(str, ids), n=1)
            raise InputError(
                f"There is no variable {variable!r}. Ids look like {(near or ids)[0]!r}."
            )
        k = ids.get_loc(variable)

        def read(name: str) -> np.ndarray:
            before = self._source.read(name, slice(0, k), slice(k, k + 1))
            return np.append(before, self._source.read(name, slice(k, k + 1), slice(k, None)))

        columns = {name: read(name) for name in ("rho", "n", "log10_p", "spearman", "kendall")}
        table = pd.DataFrame(columns, index=ids)
        table.insert(2, "boundary", read("status") == BOUNDARY)
        table.insert(3, "p_value", from_log10(columns["log10_p"]))
        return table

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        """Walk all pairs in bounded memory: flat arrays of `names`, and positions i < j."""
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
        if len(self._source.ids) > MOST_VARIABLES_IN_MEMORY:
            raise InputError(
                f"A matrix of {len(self._source.ids):,} variables is too large for memory. Use "
                "row(), blocks(), or edges() with limits."
            )
        matrix = np.array(self._source.read(name, slice(None), slice(None)))
        mirror(matrix)
        return matrix

    def _labelled(self, matrix: np.ndarray) -> pd.DataFrame:
        ids = self._source.ids
        return pd.DataFrame(matrix, index=ids, columns=ids, copy=False)


def _count_values(ranked: Ranked) -> pd.DataFrame:
    higher = np.count_nonzero(ranked.codes == 1, axis=1).astype(np.int64)
    return pd.DataFrame(
        {
            "n": ranked.observed,
            "levels": ranked.levels,
            "carriers": pd.arrays.IntegerArray(higher, ranked.levels != 2),
            "reason": REASON_OF_STATUS[variable_status(ranked)],
        }
    )


def _variables_of(dataset: Dataset, columns: pd.Index) -> pd.DataFrame:
    """The caller may have selected or reordered `values` since it was read."""
    if len(absent := columns.difference(dataset.variables.index, sort=False)):
        raise InputError(
            f"The dataset's `values` has a column {absent[0]!r} that its `variables` lacks. "
            "Give `estimate` the `values` alone, and the types beside them."
        )
    return dataset.variables.loc[columns]


def check_margins(margins: str) -> None:
    if margins not in MARGINS:
        raise InputError(f"margins is {margins!r}. Use 'calibrated' or 'heterocop'.")


def estimate(
    frame: Any, types: Types = None, margins: str = "calibrated", threads: int | None = None
) -> Fit:
    """Estimate the Gaussian copula correlation of every pair of columns.

    frame: samples × variables with NaN for missing values, or what `read_tables` returns.
        Columns named `layer:name` form layers.
    types: "continuous" or "discrete", by column name or in column order. A column without one is
        discrete if it holds whole numbers only, or if over 5% of its values are ties.
    margins: "calibrated", or "heterocop" to match the paper and its R package.
    threads: at most this many; by default, all the cores that this process may use.
    """
    check_margins(margins)
    given = frame if isinstance(frame, Dataset) else None
    values, codings = numeric_frame(given.values if given else frame)
    by_variable = np.ascontiguousarray(values.to_numpy().T)
    ranked = rank_columns(by_variable)
    if given:
        variables = _variables_of(given, values.columns)
        discrete = settle_types(values.columns, types, (variables["type"] == "discrete").to_numpy())
        variables = variables.assign(type=type_names(discrete))
        dataset = replace(given, values=values, variables=variables)
    else:
        discrete = settle_types(values.columns, types, looks_discrete(by_variable, ranked.levels))
        dataset = Dataset(values, describe_columns(values.columns, discrete, codings))
    matrices = estimate_matrix(ranked, discrete, margins, threads)
    return Fit(InMemory(dataset, ranked, matrices, threads), margins, threads)
