"""Choose the pairs that the page holds: all of a small network, or each variable's nearest."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from copulanet.network.edges import count_discoveries, from_the_data, selected, selected_blocks
from copulanet.report.results import Results
from copulanet.store.neighbours import Neighbours
from copulanet.store.pairs import summary_of

MOST_FOR_WHOLE = 500
MOST_PAIRS = 125_000
# Of those, the best links between layers, shared equally among the pairs of layers.
MOST_BETWEEN = 20_000
# What a browser draws without stalling. Supported and unsupported pairs each get this many.
MOST_DRAWN = 8_000
# An unsupported pair waits as long for its place as an edge this many times further down a list.
UNSUPPORTED_WAIT = 4


@dataclass(frozen=True)
class Selection:
    """Of the pairs whose |rho| passes the rule. Those whose q passes too are supported: edges."""

    pairs: pd.DataFrame  # i, j, rho, q, interval, supported and drawn; the most needed first.
    whole: bool  # Whether the network is small enough to draw.
    between: pd.DataFrame  # Each pair of layers with edges: first, second, edges, exact, i and j.


def select_pairs(results: Results, between_layers: int) -> Selection:
    """`between_layers` is the number of edges that join different layers."""
    fit, rule, variables = results.fit, results.rule, results.variables
    layers, whole = pd.factorize(variables["layer"])[0], len(variables) <= MOST_FOR_WHOLE
    discoveries, strong = count_discoveries(fit, rule.pooled), replace(rule, max_q=None)
    if whole:
        pairs = pd.concat(map(pd.DataFrame, selected_blocks(fit, strong, discoveries)))
        ends = pd.concat([pairs, pairs.rename(columns={"i": "j", "j": "i"})], ignore_index=True)
        ends["rank"] = ends.groupby([ends["i"], layers[ends["j"]]])["log10_p"].rank("first")
    else:
        near = summary_of(fit, Neighbours).pairs()
        # Deeper in its own layer's lists, no variable's turn would come.
        deepest = 4 * MOST_PAIRS / np.sqrt(np.bincount(layers) * len(layers))[layers[near["i"]]]
        kept = (near["rank"] <= deepest + 1) | (layers[near["i"]] != layers[near["j"]])
        near = {name: own[kept] for name, own in near.items()}
        ends = pd.DataFrame(selected(near, strong, discoveries)).astype({"rho": float})
    pairs = _in_turn(ends.assign(supported=ends["q_value"] <= rule.max_q), layers)

    across = pairs[pairs["supported"] & (pairs["first"] != pairs["second"])]
    families = across.sort_values("log10_p", kind="stable").groupby(["first", "second"])
    between = families.agg(edges=("i", "size"), i=("i", "first"), j=("j", "first")).reset_index()
    best = families.head(max(MOST_BETWEEN // max(len(between), 1), 1)).index
    genes = pd.factorize(variables["symbol"].fillna(variables["name"]))[0]
    first = pairs.index.isin(best) | (genes[pairs["i"]] == genes[pairs["j"]])
    pairs = pairs.iloc[np.argsort(~first, kind="stable")].head(MOST_PAIRS).sort_index()
    pairs["drawn"] = whole & (pairs.groupby("supported").cumcount() < MOST_DRAWN)
    block = {name: pairs[name].to_numpy() for name in ("i", "j", "rho")}
    pairs = pairs.assign(**from_the_data(fit, block))
    return Selection(pairs, whole, _counted(between, results, between_layers))


def _in_turn(ends: pd.DataFrame, layers: np.ndarray) -> pd.DataFrame:
    """Each pair once: every variable's best partner in each layer, then its next. The variables
    of a small layer get their turns sooner."""
    i, j = ends["i"].to_numpy(np.int64), ends["j"].to_numpy(np.int64)
    wait = np.where(ends["supported"], ends["rank"] - 1, UNSUPPORTED_WAIT * ends["rank"])
    turn = wait * np.sqrt(np.bincount(layers))[layers[i]]
    ends = ends.assign(
        i=np.minimum(i, j),
        j=np.maximum(i, j),
        first=np.minimum(layers[i], layers[j]),
        second=np.maximum(layers[i], layers[j]),
    )
    ends = ends.iloc[np.lexsort((ends["log10_p"], turn))]
    return ends[~(ends["i"] * 2**32 + ends["j"]).duplicated()].reset_index(drop=True)


def _counted(between: pd.DataFrame, results: Results, total: int) -> pd.DataFrame:
    """The lists of partners may miss edges, which the table of support may have counted."""
    if between["edges"].sum() == total:
        return between.assign(exact=True)
    names, support = results.variables["layer"].unique(), results.table("support")
    support = support[support["threshold"] == results.rule.min_abs_rho]
    counts = dict(zip(support["layers"], support["supported"], strict=True))
    known = (names[between["first"]] + " × " + names[between["second"]]).tolist()
    found = pd.Series([counts.get(own) for own in known], dtype=float)
    return between.assign(edges=found.fillna(between["edges"]).astype(int), exact=found.notna())
