"""The copula beside Spearman and Kendall: every count that the figures need, in one pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from copulanet.network.hubs import hub_table

if TYPE_CHECKING:
    from copulanet.network.fit import Fit

# Each method, and the name of its coefficient in a block of pairs.
METHODS = {"copula": "rho", "spearman": "spearman", "kendall": "kendall"}
RANK_METHODS = ("spearman", "kendall")
# C is continuous, D discrete with more than two levels, B binary.
TYPE_PAIRS = ("CC", "CD", "DD", "CB", "DB", "BB")
# As in the paper, counts join the continuous variables: a group is the number of binary members.
GROUPS = ("CC", "CB", "BB")
_TYPE_PAIR = np.array([[0, 1, 3], [1, 2, 4], [3, 4, 5]])
_GROUP = np.array([pair.count("B") for pair in TYPE_PAIRS])

STEPS = 100  # Bins and thresholds are 1 / STEPS apart.
BINS = 2 * STEPS
HISTOGRAM_BINS = 50
# More than this is a blot on paper.
MAX_EDGES, MAX_NODES = 10_000, 600
# Rank coefficients often equal a round threshold, and rounding must not decide their side.
TIE = 1e-11


@dataclass
class Comparison:
    """Tidy tables whose size, but for `hubs`, does not depend on the number of pairs."""

    histograms: pd.DataFrame  # method, low, high, pairs
    scatter: pd.DataFrame  # method, group, copula, coefficient (centres of a cell), pairs
    links: pd.DataFrame  # types, method, threshold, links, pairs (those with an estimate)
    networks: pd.DataFrame  # method, threshold, links, links_drawn
    edges: pd.DataFrame  # method, source, target, coefficient; strongest first
    hubs: pd.DataFrame

    def network(self, method: str, threshold: float) -> pd.DataFrame:
        """The kept edges of one network."""
        edges = self.edges[self.edges["method"] == method]
        return edges[exceeds(edges["coefficient"].abs().to_numpy(), threshold)]


def exceeds(values: np.ndarray, threshold: float) -> np.ndarray:
    return values > threshold + TIE


def is_binary(variables: pd.DataFrame) -> np.ndarray:
    return ((variables["type"] == "discrete") & (variables["levels"] == 2)).to_numpy(bool)


def compare(
    fit: "Fit",
    thresholds: Sequence[float],
    hub_threshold: float,
    hub_degree: int,
    max_edges: int = MAX_EDGES,
) -> Comparison:
    """Count all pairs of a fit, in the memory of one block. A pair with no estimate is left out."""
    variables = fit.variables
    kinds = (variables["type"] == "discrete").to_numpy(np.intp) + is_binary(variables)
    tallies = {
        method: _Tally(len(variables), sorted(set(thresholds)), hub_threshold, max_edges)
        for method in METHODS
    }
    cells = {method: np.zeros((len(GROUPS), BINS, BINS), np.int64) for method in RANK_METHODS}
    for block in fit.blocks(*METHODS.values()):
        types = _TYPE_PAIR[kinds[block["i"]], kinds[block["j"]]]
        bins = {method: _bin(block[name]) for method, name in METHODS.items()}
        for method, name in METHODS.items():
            tallies[method].add(block["i"], block["j"], block[name], bins[method], types)
        row = (_GROUP[types] * BINS + bins["copula"]) * BINS
        for method, counts in cells.items():
            known = (bins["copula"] < BINS) & (bins[method] < BINS)
            _count((row + bins[method])[known], counts)

    degrees = {method: tally.degree for method, tally in tallies.items()}
    return Comparison(
        histograms=_stack({method: tally.histogram() for method, tally in tallies.items()}),
        scatter=_stack({method: _occupied(counts) for method, counts in cells.items()}),
        links=_stack({method: tally.links() for method, tally in tallies.items()}),
        networks=_stack({method: tally.networks() for method, tally in tallies.items()}),
        edges=_stack({method: tally.edges(variables.index) for method, tally in tallies.items()}),
        hubs=hub_table(variables, degrees, tallies["copula"].absolute_degree, hub_degree),
    )


class _Tally:
    """The running counts of one method."""

    def __init__(
        self, size: int, thresholds: list[float], hub_threshold: float, max_edges: int
    ) -> None:
        self.thresholds = thresholds
        self.hub_threshold = hub_threshold
        self.max_edges = max_edges
        self.bins = np.zeros(BINS, np.int64)
        # By type pair, and by how many of the thresholds 0, 1 / STEPS, ... a pair exceeds.
        self.steps = np.zeros((len(TYPE_PAIRS), STEPS + 1), np.int64)
        self.above = np.zeros(len(thresholds), np.int64)
        self.degree = np.zeros(size, np.int64)
        self.absolute_degree = np.zeros(size, np.int64)
        self.strongest = (np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))

    def add(
        self, i: np.ndarray, j: np.ndarray, values: np.ndarray, bins: np.ndarray, types: np.ndarray
    ) -> None:
        known = bins < BINS
        if not known.all():
            i, j, values, bins, types = (part[known] for part in (i, j, values, bins, types))
        strength = np.minimum(np.abs(values), 1, dtype=float)
        _count(bins, self.bins)
        _count(types * (STEPS + 1) + np.ceil((strength - TIE) * STEPS).astype(np.intp), self.steps)
        for position, threshold in enumerate(self.thresholds):
            self.above[position] += np.count_nonzero(exceeds(strength, threshold))
        for measure, degree in ((values, self.degree), (strength, self.absolute_degree)):
            linked = np.flatnonzero(exceeds(measure, self.hub_threshold))
            _count(np.concatenate([i[linked], j[linked]]), degree)
        self._keep_strongest(i, j, values, strength)

    def _keep_strongest(
        self, i: np.ndarray, j: np.ndarray, values: np.ndarray, strength: np.ndarray
    ) -> None:
        chosen = np.flatnonzero(exceeds(strength, min(self.thresholds, default=1.0)))
        if len(chosen) > self.max_edges:
            weakest = np.partition(strength[chosen], -self.max_edges)[-self.max_edges]
            chosen = chosen[strength[chosen] >= weakest]
        i, j, values = (
            np.concatenate([old, new[chosen]])
            for old, new in zip(self.strongest, (i, j, values), strict=True)
        )
        # Ties go by position, so that the choice does not depend on how pairs fall into blocks.
        order = np.lexsort((j, i, -np.abs(values)))[: self.max_edges]
        self.strongest = (i[order], j[order], values[order])

    def histogram(self) -> pd.DataFrame:
        limits = np.linspace(-1, 1, HISTOGRAM_BINS + 1).round(10)
        pairs = self.bins.reshape(HISTOGRAM_BINS, -1).sum(axis=1)
        return pd.DataFrame({"low": limits[:-1], "high": limits[1:], "pairs": pairs})

    def links(self) -> pd.DataFrame:
        pairs = self.steps.sum(axis=1, keepdims=True)
        return pd.DataFrame(
            {
                "types": np.repeat(TYPE_PAIRS, STEPS),
                "threshold": np.tile(np.arange(STEPS) / STEPS, len(TYPE_PAIRS)),
                "links": (pairs - self.steps.cumsum(axis=1)[:, :STEPS]).ravel(),
                "pairs": np.repeat(pairs, STEPS),
            }
        )

    def _drawable(self) -> int:
        """How many of the strongest edges stay within MAX_NODES."""
        ends = np.column_stack(self.strongest[:2]).ravel()
        entrances = np.sort(np.unique(ends, return_index=True)[1])
        return int(entrances[MAX_NODES] if len(entrances) > MAX_NODES else len(ends)) // 2

    def networks(self) -> pd.DataFrame:
        drawn = np.minimum(self.above, self._drawable())
        return pd.DataFrame(
            {"threshold": self.thresholds, "links": self.above, "links_drawn": drawn}
        )

    def edges(self, ids: pd.Index) -> pd.DataFrame:
        i, j, values = (part[: self._drawable()] for part in self.strongest)
        return pd.DataFrame({"source": ids[i], "target": ids[j], "coefficient": values})


def _bin(values: np.ndarray) -> np.ndarray:
    """The bin [low, high) of each coefficient; 1 is in the last, and NaN gets BINS."""
    position = np.clip((values.astype(float, copy=False) + (1 + TIE)) * STEPS, 0, BINS - 1)
    return np.fmin(position, BINS).astype(np.intp)


def _count(positions: np.ndarray, counts: np.ndarray) -> None:
    counts += np.bincount(positions, minlength=counts.size).reshape(counts.shape)


def _occupied(counts: np.ndarray) -> pd.DataFrame:
    group, row, column = np.nonzero(counts)
    centres = ((np.arange(BINS) + 0.5) / STEPS - 1).round(10)
    return pd.DataFrame(
        {
            "group": np.array(GROUPS)[group],
            "copula": centres[row],
            "coefficient": centres[column],
            "pairs": counts[group, row, column],
        }
    )


def _stack(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["method"]).reset_index(level=0).reset_index(drop=True)
