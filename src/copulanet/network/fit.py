"""The result of an estimate, as users see it."""

import difflib
from collections.abc import Hashable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from copulanet.analysis.settings import DEFAULT
from copulanet.analysis.steps import ESTIMATE
from copulanet.display import Displayed, Outline
from copulanet.errors import InputError
from copulanet.estimator.discoveries import from_log10
from copulanet.estimator.kernels.pairs import BOUNDARY
from copulanet.estimator.pairwise import REASON_OF_STATUS
from copulanet.estimator.workers import mirror
from copulanet.files import PathLike
from copulanet.limits import MOST_VARIABLES_IN_MEMORY
from copulanet.network.edges import EdgeRule, count_discoveries, edge_tables
from copulanet.store.pairs import Pairs, check_floor, widened
from copulanet.store.result import OnDisk

if TYPE_CHECKING:
    from copulanet.network.modules import Modules


class Fit(Pairs, Displayed):
    """The estimate for every pair of variables. Get one from `estimate`, `analyse` or `load`."""

    def _outline(self) -> Outline:
        data, floor = self.dataset._outline(), self._source.floor
        remarks = [
            "" if floor is None else f"Only pairs with a coefficient from {floor:g} up are stored.",
            *self.dataset.warnings,
            "copulanet.check(fit) looks for confounding, and fit.edges(0.05, 0.3) lists the edges.",
        ]
        return data._replace(headline=f"{data.headline}, margins={self.margins!r}", remarks=remarks)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that shaped the estimate."""
        return {"margins": self.margins, "adjusted_for": self.dataset.adjusted_for}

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
        """One variable against every variable, reading nothing else.

        Parameters
        ----------
        variable : its id, as in the index of `variables`, or a name that only one layer has.

        Returns
        -------
        A row a variable: rho, n, boundary, p_value, log10_p, spearman and kendall.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": [1, 2, 3, 4, 5, 6], "b": [2, 1, 4, 3, 6, 5]})
        >>> fit.row("a")["kendall"].round(1).tolist()
        [1.0, 0.6]
        """
        ids, k = self._source.ids, position_of(self, variable)

        def read(name: str) -> np.ndarray:
            before = self._read(name, slice(0, k), slice(k, k + 1))
            return np.append(before, self._read(name, slice(k, k + 1), slice(k, None)))

        columns = {name: read(name) for name in ("rho", "n", "log10_p", "spearman", "kendall")}
        table = pd.DataFrame(columns, index=ids)
        table.insert(2, "boundary", read("status") == BOUNDARY)
        table.insert(3, "p_value", from_log10(columns["log10_p"]))
        return table

    def edges(
        self, max_q: float | None = None, min_abs_rho: float | None = None, pooled: bool = False
    ) -> pd.DataFrame:
        """A row a pair, with its test and its 95% interval: all pairs, unless limits are given.

        Parameters
        ----------
        max_q, min_abs_rho : the limits that a pair must meet.
        pooled : correct all tested pairs as one family. By default the q-values are Benjamini and
            Hochberg's within each pair of layers; tiny families are corrected together.

        Returns
        -------
        The columns of edges.tsv, and the `reason` why a pair has no estimate.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]})
        >>> fit.edges(max_q=0.05)[["source", "target", "n"]]
          source target  n
        0      a      b  8
        """
        rule = EdgeRule(max_q, min_abs_rho, pooled)
        return pd.concat(
            edge_tables(self, rule, count_discoveries(self, pooled)), ignore_index=True
        )

    def to_igraph(
        self,
        max_q: float | None = DEFAULT["max_q"],
        min_abs_rho: float | None = DEFAULT["min_abs_rho"],
        pooled: bool = DEFAULT["pooled"],
        modules: "Modules | None" = None,
    ) -> Any:
        """The network as an undirected igraph Graph.

        Parameters
        ----------
        max_q, min_abs_rho, pooled : what an edge is, as for `edges`.
        modules : from `find_modules`, to give the nodes `module`, `hub_rank` and `membership`.

        Returns
        -------
        A vertex a variable, with its id as `name`, its name as `label`, and the rest of its row.
        The edges have the columns of edges.tsv, and |rho| as `weight`.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]})
        >>> fit.to_igraph().es[0]["n"]
        8
        """
        from copulanet.network.export import as_igraph

        return as_igraph(self, EdgeRule(max_q, min_abs_rho, pooled), modules)

    def to_networkx(
        self,
        max_q: float | None = DEFAULT["max_q"],
        min_abs_rho: float | None = DEFAULT["min_abs_rho"],
        pooled: bool = DEFAULT["pooled"],
        modules: "Modules | None" = None,
    ) -> Any:
        """The network as a NetworkX Graph, if that package is installed.

        Parameters
        ----------
        max_q, min_abs_rho, pooled : what an edge is, as for `edges`.
        modules : from `find_modules`, to give the nodes `module`, `hub_rank` and `membership`.

        Returns
        -------
        A node for each variable's id, with its name as `label`, and the rest of its row.
        The edges have the columns of edges.tsv, and |rho| as `weight`.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]})
        >>> fit.to_networkx().edges["a", "b"]["n"]
        8
        """
        from copulanet.network.export import as_networkx

        return as_networkx(self, EdgeRule(max_q, min_abs_rho, pooled), modules)

    def _read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        check_floor(self, None)
        return widened(self._source.read([name], rows, columns))[name]

    def _square(self, name: str) -> np.ndarray:
        if len(self._source.ids) > MOST_VARIABLES_IN_MEMORY:
            raise InputError(
                f"A matrix of {len(self._source.ids):,} variables is too large for memory. Use "
                "row(), blocks(), or edges() with limits."
            )
        matrix = np.array(self._read(name, slice(None), slice(None)))
        mirror(matrix)
        return matrix

    def _labelled(self, matrix: np.ndarray) -> pd.DataFrame:
        ids = self._source.ids
        return pd.DataFrame(matrix, index=ids, columns=ids, copy=False)


def check_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise InputError(
            f"`fit` is of type {type(fit).__name__}. Give what `estimate` or `load` returns."
        )


def position_of(fit: Fit, variable: Any) -> int:
    """By its id, or else by a name that only one variable has."""
    ids = fit._source.ids.to_flat_index()
    if pd.api.types.is_hashable(variable) and variable in ids:
        return int(ids.get_loc(variable))
    names = fit.dataset.variables["name"].astype(str)
    named = np.flatnonzero(names == str(variable))
    if len(named) == 1:
        return int(named[0])
    if len(named):
        choices = " or ".join(map(repr, ids[named].tolist()))
        raise InputError(f"Several variables are called {variable!r}. Give an id: {choices}.")
    known = {
        str(text).lower(): own
        for texts in (names, ids)
        for text, own in zip(texts, ids, strict=True)
    }
    near = difflib.get_close_matches(str(variable).lower(), known, n=1) or list(known)
    raise InputError(f"There is no variable {variable!r}. Ids look like {known[near[0]]!r}.")


def label_of(fit: Fit, position: int) -> str:
    """A variable's id as text."""
    own = fit._source.ids[position]
    return ":".join(map(str, own)) if isinstance(own, tuple) else str(own)


def load(path: PathLike, threads: int | None = None) -> Fit:
    """Open stored results. Matrices are read only when asked for.

    Parameters
    ----------
    path : a folder of results, or its estimate.h5.
    threads : at most this many; by default, all the cores that this process may use.

    Returns
    -------
    The `Fit` that was stored.

    Examples
    --------
    >>> import copulanet
    >>> _ = copulanet.analyse({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]}, "out")
    >>> copulanet.load("out").rho.shape
    (2, 2)
    """
    path = Path(path).absolute()
    path = path / ESTIMATE if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"{path} does not exist. Name a folder of results, such as results/paper.")
    source = OnDisk(path)
    return Fit(source, source.margins, threads)
