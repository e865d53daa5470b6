"""Choose the pairs that the page holds, in one pass and the memory of one block."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from copulanet.estimator.edges import (
    DETAILS,
    Block,
    EdgeRule,
    count_discoveries,
    describe_pairs,
    selected_blocks,
    subset,
)
from copulanet.estimator.fit import Fit

# What a browser draws without stalling. Supported and unsupported pairs each get this much.
MOST_DRAWN_PAIRS, MOST_DRAWN_VARIABLES = 8_000, 800
# Shared equally among the variables, so that a search finds neighbours for any of them.
MOST_LISTED_PAIRS = 100_000
# Later layers share one place in the drawing.
MOST_LAYERS = 8


@dataclass(frozen=True)
class Selection:
    """Of the pairs whose |rho| passes the rule. Those whose q passes too are supported: edges."""

    pairs: pd.DataFrame  # As edges.tsv, with i, j, supported and drawn; strongest first.
    supported: np.ndarray  # For each variable, how many such pairs it has in all.
    unsupported: np.ndarray
    unsupported_by_layer: pd.Series  # Pairs with one end or both in each layer.
    positive_edges: int
    edges_between_layers: int


class _Strongest:
    """The `keep` strongest pairs so far in each group, with their `rank` there."""

    def __init__(self, groups: int, keep: int) -> None:
        self._keep = keep
        self._floor = np.full(groups, -np.inf)
        self.kept: Block = {}

    def add(self, block: Block, groups: np.ndarray) -> None:
        contends = block["strength"] >= self._floor[groups]
        new = {**subset(block, contends), "group": groups[contends]}
        if self.kept and not contends.any():
            return
        both = _join(self.kept, new) if self.kept else new
        order = np.lexsort((both["log10_p"], -both["strength"], both["group"]))
        group = both["group"][order]
        rank = np.arange(len(group)) - np.searchsorted(group, group)
        stays = rank < self._keep
        self.kept = {name: values[order[stays]] for name, values in both.items()}
        self.kept["rank"] = rank[stays]
        last = subset(self.kept, self.kept["rank"] == self._keep - 1)
        self._floor[last["group"]] = last["strength"]


def _join(*blocks: Block) -> Block:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[-1]}


def select_pairs(fit: Fit, rule: EdgeRule) -> Selection:
    d = len(fit.variables)
    layers, names = pd.factorize(fit.variables["layer"])
    places = np.minimum(layers, MOST_LAYERS - 1)
    by_layers = _Strongest(2 * MOST_LAYERS**2, MOST_DRAWN_PAIRS)
    by_variable = _Strongest(d, max(MOST_LISTED_PAIRS // d, 1))
    counts = np.zeros((2, d), np.int64)
    doubtful = np.zeros(len(names), np.int64)
    positive = between = 0
    discoveries = count_discoveries(fit, rule.pooled)
    for block in selected_blocks(fit, replace(rule, max_q=None), discoveries, *DETAILS):
        i, j = block["i"], block["j"]
        supported = block["supported"] = block["q_value"] <= rule.max_q
        # Any edge goes before any unsupported pair.
        block["strength"] = np.abs(block["rho"]) + 2 * supported
        family = np.minimum(places[i], places[j]) * MOST_LAYERS + np.maximum(places[i], places[j])
        by_layers.add(block, 2 * family + supported)
        for end in i, j:
            by_variable.add(block, end)
            counts += np.bincount(end + d * supported, minlength=2 * d).reshape(2, d)
        positive += int(np.count_nonzero(supported & (block["rho"] > 0)))
        across = layers[i] != layers[j]
        between += int(np.count_nonzero(supported & across))
        for ends in i[~supported], j[~supported & across]:
            doubtful += np.bincount(layers[ends], minlength=len(names))
    drawn = _join(*(_drawable(by_layers.kept, supported) for supported in (True, False)))
    return Selection(
        pairs=_describe(fit, drawn, by_variable.kept),
        supported=counts[1],
        unsupported=counts[0],
        unsupported_by_layer=pd.Series(doubtful, names),
        positive_edges=positive,
        edges_between_layers=between,
    )


def _drawable(candidates: Block, supported: bool) -> Block:
    """Pairs of layers take turns, or the largest layer would crowd out the links between them."""
    own = subset(candidates, candidates["supported"] == supported)
    order = np.lexsort((-own["strength"], own["rank"]))[:MOST_DRAWN_PAIRS]
    ends = np.column_stack([own["i"][order], own["j"][order]]).ravel()
    entrances = np.sort(np.unique(ends, return_index=True)[1])
    if len(entrances) > MOST_DRAWN_VARIABLES:
        order = order[: entrances[MOST_DRAWN_VARIABLES] // 2]
    return {name: values[order] for name, values in own.items()}


def _describe(fit: Fit, drawn: Block, listed: Block) -> pd.DataFrame:
    both = _join(drawn, listed)
    both["drawn"] = np.arange(len(both["i"])) < len(drawn["i"])
    both = subset(both, ~pd.DataFrame({"i": both["i"], "j": both["j"]}).duplicated().to_numpy())
    marks = {name: both[name] for name in ("i", "j", "supported", "drawn")}
    table = describe_pairs(fit, both).assign(**marks)
    return table.iloc[np.lexsort((both["log10_p"], -both["strength"]))].reset_index(drop=True)
