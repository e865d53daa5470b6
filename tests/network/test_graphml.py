import itertools
import resource

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from copulanet import InputError
from copulanet.network.graphml import write_graphml

IDS = ["rna:ESR1", "a, b", "<b>\"x\" 'y'</b>]]>", " β 🧬 ", "t\tn\nr\r", "inf", "R&D &amp;"]


def write(path, ids, **columns):
    variables = pd.DataFrame({"name": ids, "module": [None] + [1] * (len(ids) - 1)}, index=ids)
    edges = pd.DataFrame({"source": ids[:-1], "target": ids[1:], **columns})
    write_graphml(variables.astype({"module": "Int64"}), edges, True, path)
    return str(path)


def test_networkx_reads_the_ids_and_every_value(tmp_path, monkeypatch):
    monkeypatch.setattr("copulanet.network.graphml._ROWS_AT_ONCE", 4)
    rho = [1 / 3, -1.0, np.nan, np.inf, 1e-300, 1e300]
    graph = nx.read_graphml(write(tmp_path / "g", IDS, rho=rho, boundary=[True, False] * 3))
    assert list(graph) == IDS
    assert graph.graph["name"] == "Synthetic data"
    assert graph.nodes[IDS[0]] == {"name": IDS[0], "label": IDS[0]}
    assert all(graph.nodes[own] == {"name": own, "label": own, "module": 1} for own in IDS[1:])
    edges = [graph.edges[pair] for pair in itertools.pairwise(IDS)]
    np.testing.assert_array_equal([edge.get("rho", np.nan) for edge in edges], rho)
    assert [edge["boundary"] for edge in edges] == [True, False] * 3


def test_igraph_reads_the_ids_and_every_value(tmp_path):
    rho = [1 / 3, -1.0, np.nan, np.inf, 1e-300, 1e300]
    graph = igraph.Graph.Read_GraphML(write(tmp_path / "g", IDS, rho=rho))
    assert graph.vs["name"] == graph.vs["label"] == IDS
    # igraph leaves an ampersand encoded in any XML attribute.
    assert graph.vs["id"][:-1] == IDS[:-1]
    assert graph.get_edgelist() == [(k, k + 1) for k in range(6)]
    np.testing.assert_array_equal(graph.es["rho"], rho)


@pytest.mark.parametrize(
    ("ids", "expected"),
    [(["alone"], ["alone"]), (["a\x01", "a\\u0001"], ["a\\u0001", "a\\u0001_"])],
    ids=["no edges", "characters that XML forbids"],
)
def test_odd_networks_stay_readable(tmp_path, ids, expected):
    assert list(nx.read_graphml(write(tmp_path / "g", ids))) == expected


def test_a_p_value_that_all_but_underflows_is_zero(tmp_path):
    path = write(tmp_path / "g", ["a", "b"], p_value=[1e-320])
    assert igraph.Graph.Read_GraphML(path).es["p_value"] == [0]


def test_a_full_disk_is_named_and_the_earlier_file_stays(tmp_path):
    path = tmp_path / "network.graphml"
    write(path, IDS)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) - 10, limits[1]))
    try:
        with pytest.raises(InputError, match=r"network\.graphml: the disk is full"):
            write(path, IDS)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before
