"""The part of a large network that is drawn.

The strongest edges alone would be a dust of near duplicates. The strongest variables of each
module, each with its strongest edges, show how the network is built.
"""

import numpy as np
import pandas as pd

# What a browser draws without stalling. Supported and unsupported pairs each get this many.
MOST_PAIRS = 8_000
# Variables with no edge can still have unsupported pairs to show.
MOST_LINKED, MOST_UNLINKED = 800, 400


def core_variables(variables: pd.DataFrame) -> np.ndarray:
    """A mask. Layers take turns, and within a layer each module gets its share."""
    table = variables.reset_index(drop=True).sort_values("strength", ascending=False, kind="stable")
    core = np.zeros(len(table), bool)
    linked = table["degree"] > 0
    for own, most in (table[linked], MOST_LINKED), (table[~linked], MOST_UNLINKED):
        groups = own.groupby(["layer", "module"], dropna=False)["degree"]
        # A module's first two enter together, as one alone would have no edge to show.
        depth = groups.cumcount().clip(lower=1) / groups.transform("size")
        layers = own.loc[depth.sort_values(kind="stable").index].groupby("layer")
        core[layers.cumcount().sort_values(kind="stable").index[:most].to_numpy(int)] = True
    return core


def drawn_pairs(i: np.ndarray, j: np.ndarray, rho: np.ndarray, layers: np.ndarray) -> np.ndarray:
    """Positions of the pairs to draw: each variable's strongest with each layer, then its next."""
    order = np.argsort(-np.abs(rho), kind="stable")
    ends = np.column_stack([i[order], j[order]])
    sides = pd.DataFrame({"variable": ends.ravel(), "layer": layers[ends[:, ::-1].ravel()]})
    rank = sides.groupby(["variable", "layer"]).cumcount().to_numpy().reshape(-1, 2).min(axis=1)
    return order[np.argsort(rank, kind="stable")[:MOST_PAIRS]]
