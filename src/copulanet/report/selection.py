"""Choose the pairs that the page holds, in one pass and the memory of one block."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from copulanet.network.edges import (
    DETAILS,
    Block,
    EdgeRule,
    count_discoveries,
    describe_pairs,
    selected_blocks,
    subset,
)
from copulanet.network.fit import Fit
from copulanet.report.core import drawn_pairs

# Shared equally among the variables, so that a search finds neighbours for any of them.
MOST_LISTED_PAIRS = 100_000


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
    """Keeps the columns of the last."""
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[-1]}


def select_pairs(fit: Fit, rule: EdgeRule, core: np.ndarray) -> Selection:
    """Pairs are drawn only among the variables of the mask `core`."""
    d = len(fit.variables)
    layers, names = pd.factorize(fit.variables["layer"])
    in_core = []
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
        in_core.append(subset(block, core[i] & core[j]))
        for end in i, j:
            by_variable.add(block, end)
            counts += np.bincount(end + d * supported, minlength=2 * d).reshape(2, d)
        positive += int(np.count_nonzero(supported & (block["rho"] > 0)))
        across = layers[i] != layers[j]
        between += int(np.count_nonzero(supported & across))
        for ends in i[~supported], j[~supported & across]:
            doubtful += np.bincount(layers[ends], minlength=len(names))
    candidates = _join(*in_core)
    drawn = _join(*(_drawable(candidates, supported, layers) for supported in (True, False)))
    return Selection(
        pairs=_describe(fit, drawn, by_variable.kept),
        supported=counts[1],
        unsupported=counts[0],
        unsupported_by_layer=pd.Series(doubtful, names),
        positive_edges=positive,
        edges_between_layers=between,
    )


def _drawable(candidates: Block, supported: bool, layers: np.ndarray) -> Block:
    own = subset(candidates, candidates["supported"] == supported)
    order = drawn_pairs(own["i"], own["j"], own["rho"], layers)
    return {name: values[order] for name, values in own.items()}


def _describe(fit: Fit, drawn: Block, listed: Block) -> pd.DataFrame:
    both = _join(listed, drawn)
    both["drawn"] = np.arange(len(both["i"])) >= len(listed["i"])
    repeated = pd.DataFrame({"i": both["i"], "j": both["j"]}).duplicated(keep="last")
    both = subset(both, ~repeated.to_numpy())
    marks = {name: both[name] for name in ("i", "j", "supported", "drawn")}
    table = describe_pairs(fit, both).assign(**marks)
    return table.iloc[np.lexsort((both["log10_p"], -both["strength"]))].reset_index(drop=True)
