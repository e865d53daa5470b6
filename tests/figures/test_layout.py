from itertools import combinations

import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from copulanet.figures.layout import lay_out

GRAPHS = {
    "pair": [(0, 1)],
    "star": [(0, leaf) for leaf in range(1, 200)],
    "chain": [(node, node + 1) for node in range(50)],
    "clique with a tail": [*combinations(range(60), 2), *((n, n + 1) for n in range(59, 80))],
    "many parts": [(node, node + 1) for node in range(300) if node % 7 not in (1, 6)],
}


def edges_of(name):
    return pd.DataFrame(GRAPHS[name], columns=["source", "target"]).astype(str)


@pytest.mark.parametrize("name", GRAPHS)
def test_nodes_never_overlap(name):
    edges = edges_of(name)
    nodes = lay_out(edges, seed=1)
    assert set(nodes.index) == {*edges["source"], *edges["target"]}
    assert pdist(nodes).min() >= 1 - 1e-9


def test_only_the_seed_moves_nodes():
    edges = edges_of("clique with a tail")
    assert lay_out(edges, 1).equals(lay_out(edges.iloc[::-1], 1))
    assert not lay_out(edges, 1).equals(lay_out(edges, 2))
