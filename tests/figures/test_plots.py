import io
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats

import copulanet
from copulanet import InputError
from copulanet.figures import subnetworks

# Not valid as mathematics, and markup in a page.
ODD = r"$\nope$<b>"


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def fit():
    margins = [stats.bernoulli(0.3)] * 2 + [stats.norm()] * 19
    truth = copulanet.block_matrix([12, 8, 1], [0.7, 0.7, 0.0])
    frame = copulanet.simulate(truth, margins, 150, seed=0)
    frame.columns = ["mut:A", "mut:B", "rna:A", f"rna:{ODD}", *(f"rna:g{k}" for k in range(17))]
    frame.iloc[:5, 2] = np.nan
    covariates = pd.DataFrame({ODD: np.arange(150) % 2})
    return copulanet.estimate(
        replace(copulanet.estimate(frame).dataset, synthetic=True), covariates=covariates
    )


@pytest.fixture(scope="module")
def modules(fit):
    return copulanet.find_modules(fit)


def texts(axes):
    return [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("pair", [("mut:A", "mut:B"), ("mut:A", "rna:A"), ("rna:A", "rna:g16")])
def test_a_pair_states_the_evidence_of_its_edge(fit, pair):
    edge = fit.edges().set_index(["source", "target"]).loc[pair]
    title = copulanet.plot_pair(fit, *pair[::-1]).get_title().replace("−", "-")
    assert f"{edge.rho:.2f} (95% interval {edge.ci_low:.2f} to {edge.ci_high:.2f})" in title
    assert f"q = {edge.q_value:.2g}, n = {edge.n}" in title


def test_a_pair_shows_its_samples(fit):
    values = fit.dataset.values
    counts = pd.crosstab(values["mut:B"], values["mut:A"])
    for text in copulanet.plot_pair(fit, "mut:A", "B").texts:
        x, y = text.get_position()
        assert int(text.get_text().split()[0]) == counts.loc[y, x]
    both = values[["mut:A", "rna:A"]].dropna().to_numpy()
    x, y = copulanet.plot_pair(fit, "rna:A", "mut:A").collections[0].get_offsets().T
    np.testing.assert_array_equal(np.c_[x.round(), y], both)
    points = copulanet.plot_pair(fit, "g0", "g1").collections[0].get_offsets()
    np.testing.assert_array_equal(points, values[["rna:g0", "rna:g1"]])


def test_plots_keep_text_and_settings_and_say_where_the_data_come_from(fit, modules):
    traits = copulanet.relate_traits(modules, fit, fit.dataset.values["rna:g0"].rename(ODD))
    pyplot.figure()
    before = dict(matplotlib.rcParams)
    for plot, *arguments in (
        (copulanet.plot_pair, fit, ODD, "g0"),
        (copulanet.plot_network, fit, None, modules),
        (copulanet.plot_module, fit, modules, 1),
        (copulanet.plot_traits, traits.query("q_value < 2")),
    ):
        own = Figure().subplots()
        assert plot(*arguments, ax=own) is own
        assert f"Synthetic data\nAdjusted for {ODD}" in own.get_title()
        own.figure.savefig(io.BytesIO(), dpi=30)
    assert dict(matplotlib.rcParams) == before
    assert len(pyplot.get_fignums()) == 1


def test_networks_show_the_variables_asked_for(fit, modules):
    axes = copulanet.plot_network(fit, ["mut:A", "rna:A", "g16"])
    assert texts(axes) == ["mut:A", "rna:A", "g16"]
    assert "3 of 21 variables, 1 edge " in axes.get_title()
    assert texts(copulanet.plot_network(fit, "g16")) == ["g16"]
    second = [f"g{k}" for k in range(8, 16)]
    assert texts(copulanet.plot_network(fit, "g8")) == second
    assert texts(copulanet.plot_module(fit, modules, 2)) == second
    assert f"{len(fit.edges(0.05, 0.3))} edges" in copulanet.plot_network(fit).get_title()
    assert texts(copulanet.plot_network(fit, min_abs_rho=1)) == ["No edges"]


@pytest.mark.parametrize("by_module", [False, True])
def test_a_large_network_is_cut_and_says_so(fit, modules, monkeypatch, by_module):
    monkeypatch.setattr(subnetworks, "MOST_CHOSEN", 10)
    monkeypatch.setattr(subnetworks, "MOST_NAMED", 5)
    given = modules if by_module else None
    axes = copulanet.plot_network(fit, modules=given)
    assert "10 of 21 variables" in axes.get_title()
    assert len(axes.texts) == 8
    assert texts(copulanet.plot_network(fit, modules=given, min_abs_rho=1)) == ["No edges"]


def test_a_result_of_strong_pairs_also_shows_weak_ones():
    stored = copulanet.load(ROOT / "tests/data/format-2/edges")
    whole = copulanet.estimate(stored.dataset)
    weakest = whole.edges().sort_values("rho", key=abs).iloc[0]
    for plot, *arguments in (
        (copulanet.plot_pair, weakest.source, weakest.target),
        (copulanet.plot_network, None, None, None, 0.1),
    ):
        assert plot(stored, *arguments).get_title() == plot(whole, *arguments).get_title()
    assert stored.to_igraph().ecount() == len(whole.edges(0.05, 0.3))


@pytest.mark.parametrize(
    "ids", [[7, 5, 3], pd.MultiIndex.from_tuples([("a", "x"), ("a", "y"), ("b", "z")])]
)
def test_ids_need_not_be_text_nor_pairs_have_an_estimate(ids):
    frame = pd.DataFrame({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6], "c": 1.0})
    fit = copulanet.estimate(frame.set_axis(ids, axis=1))
    assert "No estimate" in copulanet.plot_pair(fit, ids[0], ids[2]).get_title()
    assert len(copulanet.plot_network(fit, ids[0]).texts) == 2
    assert fit.to_igraph().get_edgelist() == [(0, 1)]
    assert list(fit.to_networkx().edges) == [(ids[0], ids[1])]


def test_mistakes_name_their_remedy(fit, modules):
    other = copulanet.estimate(fit.dataset.values.iloc[:, 2:6])
    for message, plot, *arguments in (
        ("no variable 'G11'. Ids look like 'rna:g11'", copulanet.plot_pair, fit, "G11", "g0"),
        ("'mut:A' or 'rna:A'", copulanet.plot_network, fit, ["A"]),
        ("two different", copulanet.plot_pair, fit, "g0", "rna:g0"),
        ("Give 1 to", copulanet.plot_network, fit, []),
        ("from 1 to 2", copulanet.plot_module, fit, modules, 3),
        ("other variables", copulanet.plot_module, other, modules, 1),
        ("`estimate`", copulanet.plot_module, modules, fit, 1),
        ("`relate_traits`", copulanet.plot_traits, modules.summary),
        ("one matplotlib Axes", copulanet.plot_pair, fit, "g0", "g1", Figure()),
    ):
        with pytest.raises(InputError, match=message):
            plot(*arguments)
    assert not pyplot.get_fignums()


def test_results_display_briefly_and_escaped(fit, modules):
    differences = copulanet.compare(fit.dataset, ["<i>"] * 75 + ["b"] * 75)
    for result in fit, fit.dataset, modules, differences, copulanet.direct_links(fit):
        assert len(repr(result)) < 100 and "synthetic" in repr(result)
        page = result._repr_html_()
        assert "<table" in page and "Synthetic data" in page and "&lt;b&gt;" in page
        assert ODD not in page and "<i>" not in page


def test_graphs_hold_the_edges_and_can_be_written(fit, modules, tmp_path):
    import networkx

    edges = fit.edges(0.05, 0.3).set_index(["source", "target"])
    first, second = fit.to_igraph(modules=modules), fit.to_networkx(modules=modules)
    assert first.ecount() == second.number_of_edges() == len(edges)
    assert first.vs["name"] == list(second) == list(fit.variables.index)
    for ends, edge in edges.iterrows():
        for found in first.es[first.get_eid(*ends)], second.edges[ends]:
            assert (found["rho"], found["q_value"]) == (edge.rho, edge.q_value)
            assert found["weight"] == abs(edge.rho)
    assert first.vs["module"] == [1] * 12 + [2] * 8 + [None]
    assert first["synthetic"] and second.graph["adjusted_for"] == ODD
    first.write_graphml(str(tmp_path / "first.graphml"))
    networkx.write_graphml(second, tmp_path / "second.graphml")
    for path in tmp_path.iterdir():
        assert networkx.read_graphml(path).number_of_edges() == len(edges)
    assert fit.to_igraph(min_abs_rho=1).ecount() == len(fit.to_networkx(min_abs_rho=1).edges) == 0


def test_exports_say_what_stops_them(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(InputError, match="pip install networkx"):
        fit.to_networkx()
    monkeypatch.setattr("copulanet.network.export.MOST_EDGES", 20)
    with pytest.raises(InputError, match="Raise min_abs_rho"):
        fit.to_igraph()
    assert fit.to_igraph(min_abs_rho=0.8).ecount() <= 20


def test_check_finds_a_burden_and_its_remedy_works():
    random = np.random.default_rng(0)
    rate = random.choice([0.05, 0.5], (200, 1))
    frame = pd.DataFrame(random.random((200, 30)) < rate, dtype=int).add_prefix("mut:g")
    found = copulanet.check(copulanet.estimate(frame))
    assert "mut:burden explains" in found[0] and 'adjust_for: ["mut:burden"]' in found[1]
    assert copulanet.check(copulanet.estimate(frame, adjust_for=["mut:burden"])) == []
