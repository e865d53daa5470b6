"""Choose the pairs that the page holds, from the stored neighbours and the network's core."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from copulanet.network.edges import EdgeRule, count_discoveries, from_the_data, selected, subset
from copulanet.network.fit import Fit
from copulanet.network.survey import Survey
from copulanet.report.core import drawn_pairs
from copulanet.store.neighbours import Neighbours
from copulanet.store.pairs import Block, estimate_again, summary_of

# Shared equally among the variables, so that a search finds neighbours for any of them.
MOST_LISTED_PAIRS = 100_000


@dataclass(frozen=True)
class Selection:
    """Of the pairs whose |rho| passes the rule. Those whose q passes too are supported: edges."""

    pairs: pd.DataFrame  # Ends, rho, q, interval, supported and drawn; strongest first.
    supported: np.ndarray  # For each variable, how many such pairs it has in all.
    unsupported: np.ndarray
    unsupported_by_layer: pd.Series  # Pairs with one end or both in each layer.
    positive_edges: int
    edges_between_layers: int


def _join(*blocks: Block) -> Block:
    """Keeps the columns of the last."""
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[-1]}


def select_pairs(fit: Fit, survey: Survey, rule: EdgeRule, core: np.ndarray) -> Selection:
    """Pairs are drawn only among the variables of the mask `core`."""
    layers, names = pd.factorize(fit.variables["layer"])
    discoveries, strong = count_discoveries(fit, rule.pooled), replace(rule, max_q=None)

    def marked(block: Block) -> Block:
        block = selected(
            {name: block[name] for name in ("i", "j", "rho", "log10_p")}, strong, discoveries
        )
        block["supported"] = block["q_value"] <= rule.max_q
        # Any edge goes before any unsupported pair.
        return block | {"strength": np.abs(block["rho"]) + 2 * block["supported"]}

    candidates = _join(*map(marked, estimate_again(fit, np.flatnonzero(core), rule.min_abs_rho)))
    drawn = _join(*(_drawable(candidates, supported, layers) for supported in (True, False)))
    keep = max(MOST_LISTED_PAIRS // len(layers), 1)
    near = summary_of(fit, Neighbours).pairs()
    near = marked(subset(near, near["rank"] <= keep))
    reverse = candidates | {"i": candidates["j"], "j": candidates["i"]}
    listed = _strongest_of_each(_join(near, candidates, reverse), keep)
    counts = survey.counts
    return Selection(
        pairs=_describe(fit, drawn, listed),
        supported=counts["degree"],
        unsupported=counts["unsupported"],
        unsupported_by_layer=pd.Series(counts["unsupported_by_layer"], names),
        positive_edges=int(counts["positive"]),
        edges_between_layers=int(counts["between_layers"]),
    )


def _distinct(block: Block) -> Block:
    """Of a pair that is listed twice, the later."""
    return subset(block, ~pd.Index(block["i"] * 2**32 + block["j"]).duplicated(keep="last"))


def _strongest_of_each(block: Block, keep: int) -> Block:
    """For each `i`; but in the result, i < j."""
    block = _distinct(block)
    order = np.lexsort((block["log10_p"], -block["strength"], block["i"]))
    rank = np.arange(len(order)) - np.searchsorted(block["i"][order], block["i"][order])
    kept = {name: values[order[rank < keep]] for name, values in block.items()}
    return kept | {"i": np.minimum(kept["i"], kept["j"]), "j": np.maximum(kept["i"], kept["j"])}


def _drawable(candidates: Block, supported: bool, layers: np.ndarray) -> Block:
    own = subset(candidates, candidates["supported"] == supported)
    order = drawn_pairs(own["i"], own["j"], own["rho"], layers)
    return {name: values[order] for name, values in own.items()}


def _describe(fit: Fit, drawn: Block, listed: Block) -> pd.DataFrame:
    both = _join(listed, drawn)
    both["drawn"] = np.arange(len(both["i"])) >= len(listed["i"])
    both, ids = _distinct(both), fit.variables.index
    table = pd.DataFrame(both | from_the_data(fit, both))
    table = table.assign(source=ids[both["i"]], target=ids[both["j"]])
    return table.iloc[np.lexsort((both["log10_p"], -both["strength"]))].reset_index(drop=True)
