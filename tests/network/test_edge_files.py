import resource

import igraph
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from scipy import stats

import copulanet
from copulanet.analysis.settings import DEFAULT
from copulanet.analysis.steps import STEPS
from copulanet.estimator.discoveries import Discoveries, families_of
from copulanet.files import read_json, read_table
from copulanet.network.edge_files import join_edges, keep_edges, write_all_edges
from copulanet.network.survey import _rounded_q_values
from copulanet.store import pairs as pairs_module
from copulanet.store.tiles import STEPS_A_DECADE

SETTINGS = {"max_q": 0.05, "min_abs_rho": 0.3, "pooled": False, "max_rows": 1000}


def write_all(fit, settings, thresholds, folder):
    for step in "edges", "modules":
        STEPS[step].run(fit, folder, DEFAULT | settings | {"thresholds": thresholds})


@pytest.fixture
def fit(monkeypatch):
    monkeypatch.setattr(pairs_module, "BLOCK_SIDE", 4)
    marginals = [stats.norm(), stats.bernoulli(0.3)] * 8
    frame = copulanet.simulate(copulanet.block_matrix([10, 6], [0.6, 0]), marginals, 100, seed=0)
    return copulanet.estimate(frame.rename(columns={"X1": "=1+1", "X2": "<script>&"}))


def test_all_files_hold_the_same_edges(fit, tmp_path):
    write_all(fit, SETTINGS, [0.3, 0.7], tmp_path)
    expected = fit.edges(0.05, 0.3).sort_values("log10_p", kind="stable")
    table = read_table(tmp_path / "edges.tsv")
    assert list(table["source"]) == list(expected["source"])
    np.testing.assert_allclose(table["ci_low"], expected["ci_low"], rtol=1e-9)
    assert "\n'=1+1\t" in (tmp_path / "edges.tsv").read_text()
    assert len(pd.read_parquet(tmp_path / "edges.parquet")) == len(expected)
    graph = igraph.Graph.Read_GraphML(str(tmp_path / "network.graphml"))
    assert graph.vs["name"] == list(fit.variables.index)
    assert graph.vs["type"] == list(fit.variables["type"])
    np.testing.assert_array_equal(
        graph.vs["module"], read_table(tmp_path / "modules.tsv")["module"]
    )
    assert graph.vs["degree"] == graph.degree()
    np.testing.assert_allclose(graph.es["rho"], expected["rho"])
    support = read_table(tmp_path / "tables/support.tsv")
    assert support["supported"][0] == len(expected)
    assert support["edges"][0] == len(fit.edges(min_abs_rho=0.3))


def test_a_cap_keeps_the_best_and_is_announced(fit, tmp_path, caplog):
    write_all(fit, SETTINGS | {"max_rows": 5}, [0.3], tmp_path)
    everything = pd.read_parquet(tmp_path / "edges.parquet")
    best = everything.nsmallest(5, "log10_p")
    np.testing.assert_allclose(read_table(tmp_path / "edges.tsv")["rho"], best["rho"])
    assert f"the 5 best supported of {len(everything)} edges" in caplog.text
    assert read_json(tmp_path / "edges.json")["edges"] == len(everything) > 30


def test_no_edges(fit, tmp_path):
    write_all(fit, SETTINGS | {"max_q": 0}, [1.0], tmp_path)
    assert read_table(tmp_path / "edges.tsv").empty
    assert "ci_low" in pd.read_parquet(tmp_path / "edges.parquet")


def test_a_full_disk_is_named(fit, tmp_path):
    name = "edges.parquet"
    write_all(fit, SETTINGS, [0.3], tmp_path)
    size, limits = (tmp_path / name).stat().st_size, resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size - 10, limits[1]))
    try:
        with pytest.raises(copulanet.InputError, match=f"{name}: the disk is full"):
            write_all(fit, SETTINGS, [0.3], tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (tmp_path / name).stat().st_size == size


@pytest.mark.parametrize("ways", [(keep_edges, join_edges), (join_edges, keep_edges, keep_edges)])
def test_parts_read_as_one_table_and_replace_the_other_form(fit, tmp_path, ways):
    parts, path = [tmp_path / f"{job}.parquet" for job in range(3)], tmp_path / "edges.parquet"
    for job, part in enumerate(parts):
        write_all_edges(fit, DEFAULT, part, slice(job, None, 3))
    expected = fit.edges(0.05, 0.3).sort_values(["source", "target"])
    for way in ways:
        way(parts, path)
        assert path.is_dir() == (way is keep_edges)
        table = pq.read_table(path)
        assert table.schema.field("source").type == "string"
        assert table.schema.metadata[b"adjusted_for"] == b"[]"
        found = table.to_pandas().sort_values(["source", "target"])
        for name in "source", "target", "rho", "q_value", "ci_low":
            assert list(found[name]) == list(expected[name])


@pytest.mark.parametrize("pooled", [False, True])
def test_rounded_p_values_get_the_q_value_of_their_own_layers(pooled):
    rng, layers = np.random.default_rng(0), np.repeat([0, 1, 2], 20)
    i, j = np.triu_indices(60, 1)
    block = {"i": i, "j": j, "log10_p": -(rng.integers(0, 40, len(i)) ** 3) / STEPS_A_DECADE}
    block["log10_p"][::50] = np.nan
    family, tested = families_of(block, layers), ~np.isnan(block["log10_p"])
    tallies = {
        own: np.unique(block["log10_p"][tested & (family == own)], return_counts=True)
        for own in np.unique(family)
    }
    found = _rounded_q_values(block, layers, Discoveries(layers, tallies, pooled))
    assert np.isnan(found[~tested]).all()
    for own in [tested] if pooled else [tested & (family == own) for own in tallies]:
        expected = stats.false_discovery_control(10 ** block["log10_p"][own])
        np.testing.assert_allclose(found[own], expected)
