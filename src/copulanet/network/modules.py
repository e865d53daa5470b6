"""Groups of variables that move together, with their scores and hubs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from copulanet.analysis.settings import DEFAULT
from copulanet.display import Displayed, Outline, count_of
from copulanet.errors import InputError
from copulanet.estimator.discoveries import Discoveries
from copulanet.estimator.workers import spans
from copulanet.network.degrees import count_degrees
from copulanet.network.edges import (
    Block,
    EdgeRule,
    count_discoveries,
    selected,
    selected_blocks,
    subset,
)
from copulanet.network.fit import Fit
from copulanet.network.overview import groups_of, stability_of
from copulanet.network.partition import members_of, partition
from copulanet.network.scores import eigengene, standard_scores
from copulanet.store.neighbours import Neighbours
from copulanet.store.pairs import estimate_again, summary_of

# Supported pairs down to this share of the edges' least |rho| also tie a module together.
# Otherwise sampling noise would cut up a module whose correlations are at about that threshold.
WEAKER_SHARE = 2 / 3
HUBS_A_MODULE = 3
PAIRS_AT_ONCE = 2**20


@dataclass(frozen=True, repr=False)
class Modules(Displayed):
    """What `find_modules` returns. docs/networks.md defines the columns.

    `variables`: a row a variable, with module, degree, strength, hub_rank and membership.
    `summary`: a row a module, with size, edges, layers, hubs, group, rank and stability.
    `scores`: samples × modules, each with mean 0 and variance 1.
    """

    variables: pd.DataFrame
    summary: pd.DataFrame
    note: str
    settings: dict[str, Any] = field(default_factory=dict)
    scores: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _outline(self) -> Outline:
        members = f"{self.variables['module'].count():,} of {len(self.variables):,} variables"
        headline = f"{count_of(len(self.summary), 'module')}, with {members}"
        return Outline(headline, self.summary.attrs, [self.note], self.summary)


def check_modules(modules: object, fit: Fit) -> None:
    ids = fit.dataset.variables.index
    if not isinstance(modules, Modules):
        raise InputError("`modules` must be what `find_modules` returns.")
    if len(modules.variables) != len(ids) or not ids.isin(modules.variables.index).all():
        raise InputError("The modules have other variables than the fit. Use find_modules(fit).")


def find_modules(
    fit: Fit,
    max_q: float = DEFAULT["max_q"],
    min_abs_rho: float = DEFAULT["min_abs_rho"],
    pooled: bool = DEFAULT["pooled"],
    resolution: float = DEFAULT["resolution"],
    seed: int = DEFAULT["seed"],
) -> Modules:
    """Group the variables that are among each other's nearest partners, and score each group.

    Parameters
    ----------
    fit : from `estimate` or `load`.
    max_q, min_abs_rho, pooled : what an edge is, as for `Fit.edges`. Modules are built on the
        pairs that meet `max_q` and two-thirds of `min_abs_rho`.
    resolution : higher gives smaller modules.
    seed : of the Leiden algorithm and the resampling.

    Returns
    -------
    `Modules`, numbered from 1, the largest first; a variable in none has a missing value.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 8], [0.7, 0.7])
    >>> fit = copulanet.estimate(copulanet.simulate(truth, stats.poisson(5), 200, seed=0))
    >>> modules = copulanet.find_modules(fit)
    >>> modules.summary["size"].tolist(), modules.scores.shape
    ([12, 8], (200, 2))
    """
    if not resolution > 0:
        raise InputError(f"resolution is {resolution!r}. Give a positive number, such as 1.")
    rule, discoveries = EdgeRule(max_q, min_abs_rho, pooled), count_discoveries(fit, pooled)
    degrees = count_degrees(selected_blocks(fit, rule, discoveries), len(fit.variables))
    return modules_of(fit, degrees, rule, discoveries, resolution, seed)


def modules_of(
    fit: Fit,
    degrees: Mapping[str, np.ndarray],
    rule: EdgeRule,
    discoveries: Discoveries,
    resolution: float,
    seed: int,
) -> Modules:
    """From the stored neighbours and the variables' `degrees`, reading no matrix."""
    variables = fit.variables[["layer", "name"]]
    latent = standard_scores(fit, np.arange(len(variables)))
    module = label_modules(summary_of(fit, Neighbours), latent, rule, discoveries, resolution, seed)

    scores, membership = np.empty((module.max(), latent.shape[1])), np.full(len(module), np.nan)
    for k, members in enumerate(members_of(module)):
        scores[k], membership[members] = eigengene(latent[members])
    blocks = (
        selected(block, rule, discoveries)
        for members in members_of(module)
        for block in estimate_again(fit, members, rule.min_abs_rho)
    )
    counts = {name: degrees[name] for name in ("degree", "strength")}
    counts |= {f"inner_{name}": own for name, own in count_degrees(blocks, len(module)).items()}
    variables = variables.assign(module=pd.arrays.IntegerArray(module, module == 0), **counts)
    inner = variables.groupby("module")["inner_strength"]
    variables["hub_rank"] = inner.rank(method="first", ascending=False).astype("Int64")
    variables["membership"] = membership

    summary = _summarise(variables).assign(group=groups_of(scores))
    # Thousands of small products, which threads would only slow down.
    with threadpool_limits(1, "blas"):
        stability = stability_of(module, latent, scores, seed)
    explained = np.bincount(module, membership**2)[1:]
    summary["rank"] = 1 + np.argsort(np.argsort(-stability * explained, kind="stable"))
    summary["stability"] = stability
    summary.attrs = fit.dataset.origin
    return Modules(
        variables.drop(columns=["inner_degree", "inner_strength"]),
        summary,
        "",
        {**vars(rule), "resolution": resolution, "seed": seed},
        pd.DataFrame(scores.T, fit.dataset.values.index, pd.Index(summary["module"])),
    )


def label_modules(
    neighbours: Neighbours,
    latent: np.ndarray,
    rule: EdgeRule,
    discoveries: Discoveries,
    resolution: float,
    seed: int,
) -> np.ndarray:
    """Each variable's module, or 0."""
    links, level = _links(neighbours, rule, discoveries), 1.0 if rule.max_q is None else rule.max_q
    return partition(links, latent, neighbours.layers, level, resolution, seed)


def _links(neighbours: Neighbours, rule: EdgeRule, discoveries: Discoveries) -> Block:
    """The nearest partners that may tie a module together."""
    pairs = neighbours.pairs()
    kept = np.abs(pairs["rho"]) >= WEAKER_SHARE * (rule.min_abs_rho or 0)
    if rule.max_q is not None:
        for span in spans(len(kept), PAIRS_AT_ONCE):
            part = {name: values[span] for name, values in pairs.items()}
            kept[span] &= discoveries.q_values(part) <= rule.max_q
    return subset(pairs, kept)


def _summarise(variables: pd.DataFrame) -> pd.DataFrame:
    """A module's hubs are its members with the most strength inside it."""
    module = variables["module"].fillna(0).to_numpy(int)
    layer, rank, degree = (
        variables[name].to_numpy() for name in ("layer", "hub_rank", "inner_degree")
    )
    rows = []
    for number, members in enumerate(members_of(module), 1):
        layers = ", ".join(f"{name} {size}" for name, size in Counter(layer[members]).most_common())
        hubs = variables.index[members[np.argsort(rank[members])[:HUBS_A_MODULE]]]
        edges = degree[members].sum() // 2
        rows.append((number, len(members), edges, layers, ", ".join(map(str, hubs))))
    summary = pd.DataFrame(rows, columns=["module", "size", "edges", "layers", "hubs"])
    return summary.astype({"module": int, "size": int, "edges": int})
