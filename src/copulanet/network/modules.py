"""Leiden communities of the supported edges, and their hubs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from copulanet.analysis.settings import DEFAULT
from copulanet.errors import InputError
from copulanet.network.edges import Block, EdgeRule, count_discoveries, selected_blocks
from copulanet.network.fit import Fit
from copulanet.network.scores import eigengene, standard_scores

Edges = Callable[[], Iterable[Block]]

# Supported pairs down to this share of the edges' least |rho| also tie a module together.
# Otherwise sampling noise would cut up a module whose correlations are at about that threshold.
WEAKER_SHARE = 2 / 3
# igraph needs about 300 bytes an edge.
MOST_EDGES = 4_000_000
STRENGTH_BINS = 200
LEIDEN_ITERATIONS = 5
# Noise gives a lone supported edge now and then, so two variables need more to be a module.
PAIR_MAX_Q = 0.001
HUBS_A_MODULE = 3


@dataclass(frozen=True)
class Modules:
    """`variables`: module, degree and strength (the sum of |rho|). `summary`: a row a module."""

    variables: pd.DataFrame
    summary: pd.DataFrame
    note: str
    settings: dict[str, Any] = field(default_factory=dict)
    scores: pd.DataFrame = field(default_factory=pd.DataFrame)


def find_modules(
    fit: Fit,
    max_q: float = DEFAULT["max_q"],
    min_abs_rho: float = DEFAULT["min_abs_rho"],
    pooled: bool = DEFAULT["pooled"],
    resolution: float = DEFAULT["resolution"],
    seed: int = DEFAULT["seed"],
) -> Modules:
    """Maximise modularity with |rho| as the weight. A higher `resolution` gives smaller modules.

    Parameters
    ----------
    fit : from `estimate` or `load`.
    max_q, min_abs_rho, pooled : what an edge is, as for `Fit.edges`.
    resolution, seed : of the Leiden algorithm.

    Returns
    -------
    `Modules`, numbered from 1, the largest first; a variable in none has a missing value.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 8], [0.7, 0.7])
    >>> fit = copulanet.estimate(copulanet.simulate(truth, stats.poisson(5), 200, seed=0))
    >>> copulanet.find_modules(fit).summary["size"].tolist()
    [12, 8]
    """
    if not resolution > 0:
        raise InputError(f"resolution is {resolution!r}. Give a positive number, such as 1.")
    rule, d = EdgeRule(max_q, min_abs_rho, pooled), len(fit.variables)
    discoveries = count_discoveries(fit, pooled)
    edges, ties = (
        partial(selected_blocks, fit, own, discoveries)
        for own in (rule, replace(rule, min_abs_rho=WEAKER_SHARE * min_abs_rho))
    )
    histogram, degree, strength = _strengths(ties, min_abs_rho, d)
    cutoff, note = np.zeros(d, int), ""
    if histogram.sum() // 2 > MOST_EDGES:
        share = max(MOST_EDGES // d, 1)
        cutoff = _cutoffs(histogram, share)
        note = (
            f"Modules were found on each variable's strongest links, about {share:,} a variable. "
            f"Degrees and strengths count all {degree.sum() // 2:,} edges."
        )
    module = _communities(ties, cutoff, resolution, seed)
    variables = fit.variables[["layer", "name"]].assign(
        module=pd.arrays.IntegerArray(module, module == 0), degree=degree, strength=strength
    )
    summary, hub_rank = _summarise(edges, module, variables)
    settings = {**vars(rule), "resolution": resolution, "seed": seed}
    scores, membership = {}, np.full(d, np.nan)
    for number in range(1, module.max() + 1):
        members = np.flatnonzero(module == number)
        scores[number], membership[members] = eigengene(standard_scores(fit, members))
    table = pd.DataFrame(scores, fit.dataset.values.index).rename_axis(columns="module")
    variables = variables.assign(hub_rank=hub_rank, membership=membership)
    return Modules(variables, summary, note, settings, table)


def _bin(block: Block) -> np.ndarray:
    return np.minimum(np.abs(block["rho"]) * STRENGTH_BINS, STRENGTH_BINS - 1).astype(np.intp)


def _strengths(ties: Edges, min_abs_rho: float, d: int) -> tuple[np.ndarray, ...]:
    """Each variable's ties by bin of |rho|; and the count and strength of those that are edges."""
    histogram = np.zeros(d * STRENGTH_BINS, np.int32)
    degree, strength = np.zeros(d, np.int64), np.zeros(d)
    for block in ties():
        bins, size = _bin(block), np.abs(block["rho"])
        is_edge = size >= min_abs_rho
        for end in block["i"], block["j"]:
            np.add.at(histogram, end * STRENGTH_BINS + bins, np.int32(1))
            degree += np.bincount(end[is_edge], minlength=d)
            strength += np.bincount(end[is_edge], size[is_edge], d)
    return histogram.reshape(d, STRENGTH_BINS), degree, strength


def _cutoffs(histogram: np.ndarray, share: int) -> np.ndarray:
    """The lowest bin that each variable keeps, for about `share` edges and at least one."""
    from_top = np.cumsum(histogram[:, ::-1], axis=1)
    kept_bins = np.maximum(np.sum(from_top <= share, axis=1), np.sum(from_top == 0, axis=1) + 1)
    return STRENGTH_BINS - kept_bins


def _communities(edges: Edges, cutoff: np.ndarray, resolution: float, seed: int) -> np.ndarray:
    """Each variable's module, or 0."""
    # igraph loads matplotlib, which an estimate need not pay for.
    import igraph

    from copulanet.network.seeding import seeded_igraph

    parts = []
    for block in edges():
        kept = _bin(block) >= np.minimum(cutoff[block["i"]], cutoff[block["j"]])
        parts.append([block[name][kept] for name in ("i", "j", "rho", "q_value")])
    i, j, rho, q = map(np.concatenate, zip(*parts, strict=True))
    if not len(i):
        return np.zeros(len(cutoff), np.int64)
    graph = igraph.Graph(len(cutoff), np.column_stack([i, j]))
    with seeded_igraph(seed):
        clusters = graph.community_leiden(
            "modularity", np.abs(rho).tolist(), resolution, n_iterations=LEIDEN_ITERATIONS
        )
    label = np.array(clusters.membership)
    sizes = np.bincount(label)
    counts = sizes > 2
    counts[label[i[(label[i] == label[j]) & (q <= PAIR_MAX_Q)]]] = True
    number = np.zeros(len(sizes), np.int64)
    number[np.argsort(-sizes * counts, kind="stable")[: counts.sum()]] = 1 + np.arange(counts.sum())
    return number[label]


def _summarise(
    edges: Edges, module: np.ndarray, variables: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """A module's hubs are its members with the most strength inside it."""
    inner_edges, inner_strength = np.zeros(module.max() + 1, np.int64), np.zeros(len(module))
    for block in edges():
        inside = module[block["i"]] == module[block["j"]]
        inner_edges += np.bincount(module[block["i"][inside]], minlength=len(inner_edges))
        for end in block["i"], block["j"]:
            inner_strength += np.bincount(end[inside], np.abs(block["rho"][inside]), len(module))
    rows = []
    for number, members in variables.assign(inner=inner_strength).groupby("module"):
        layers = ", ".join(
            f"{name} {size}" for name, size in members["layer"].value_counts().items()
        )
        hubs = ", ".join(map(str, members.nlargest(HUBS_A_MODULE, "inner").index))
        rows.append((number, len(members), inner_edges[number], layers, hubs))
    inner = variables.assign(inner=inner_strength).groupby("module")["inner"]
    hub_rank = inner.rank(method="first", ascending=False).astype("Int64")
    return pd.DataFrame(rows, columns=["module", "size", "edges", "layers", "hubs"]), hub_rank
