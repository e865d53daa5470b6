import shutil

import numpy as np
import pandas as pd
import pytest
from report_page import rewrite_report

import copulanet
from copulanet.files import read_table, write_table
from copulanet.network.edges import EdgeRule
from copulanet.network.survey import survey_of
from copulanet.report import core, network, selection
from copulanet.store import pairs as pairs_module

RULE = EdgeRule(0.05, 0.3)


@pytest.fixture(scope="module")
def fit():
    """Many strong edges within rna, and weaker ones to protein."""
    random = np.random.default_rng(0)
    loadings = np.append(random.uniform(0, 3, 35), [0.7] * 5)
    values = random.normal(size=(40, 1)) * loadings + random.normal(size=(40, 40))
    ids = [f"{'rna' if k < 35 else 'protein'}:{k}" for k in range(40)]
    return copulanet.estimate(pd.DataFrame(values, columns=ids))


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(core, "MOST_PAIRS", 12)
    monkeypatch.setattr(selection, "MOST_LISTED_PAIRS", 80)


@pytest.mark.parametrize("side", [7, 1024])
def test_the_strongest_pairs_are_kept(fit, small_limits, monkeypatch, side):
    monkeypatch.setattr(pairs_module, "BLOCK_SIDE", side)
    chosen = selection.select_pairs(fit, survey_of(fit), RULE, np.arange(40) >= 30)
    held = chosen.pairs.set_index(["source", "target"])
    edges = fit.edges(0.05, 0.3).sort_values("rho", key=abs, ascending=False)
    edges = edges.set_index(["source", "target"], drop=False).rename_axis([None, None])
    assert held.index.is_unique
    assert chosen.supported.sum() == 2 * len(edges)

    drawn = held[held["drawn"] & held["supported"]]
    assert len(drawn) == 12
    assert drawn["i"].min() >= 30
    # Each variable's strongest link to each layer goes first.
    inner = edges[edges["source"].isin(fit.variables.index[30:])]
    to_protein = inner[inner["source"].str.startswith("rna") & inner["target"].str.startswith("p")]
    assert inner.index[0] in drawn.index and to_protein.index[0] in drawn.index
    for id in fit.variables.index:
        own = edges[(edges["source"] == id) | (edges["target"] == id)]
        assert own.index[:2].isin(held.index).all()
    assert drawn["ci_low"].to_numpy() == pytest.approx(edges.loc[drawn.index, "ci_low"].to_numpy())


def test_the_core_holds_the_strongest_of_each_module_and_layer(monkeypatch):
    monkeypatch.setattr(core, "MOST_LINKED", 14)
    monkeypatch.setattr(core, "MOST_UNLINKED", 1)
    variables = pd.DataFrame(
        {
            "layer": ["rna"] * 90 + ["protein"] * 2 + ["mutation"] * 3,
            "module": [1] * 60 + [2] * 32 + [np.nan] * 3,
            "degree": [5] * 92 + [0] * 3,
            "strength": [*range(92, 0, -1), 0, 0, 0],
        }
    )
    kept = np.flatnonzero(core.core_variables(variables))
    assert list(kept) == [*range(8), *range(60, 64), 90, 91, 92]


@pytest.fixture
def copy(study, tmp_path):
    return shutil.copytree(study, tmp_path / "copy")


@pytest.mark.parametrize(("room", "search"), [(10**6, "every variable"), (0, "only the")])
def test_a_large_network_says_so(copy, small_limits, monkeypatch, open_report, room, search):
    monkeypatch.setattr(network, "MOST_BYTES", room)
    rewrite_report(copy, direct_links=False)
    page = open_report(copy)
    assert f"12 of {len(read_table(copy / 'edges.tsv'))} edges" in page.find("#cut").text
    assert f"The search finds {search}" in page.find("#cut").text
    assert len(page.drawn()) == 12


def test_long_tables_and_settings_are_cut(copy):
    texts = [f"{k}{'<' * 2000}" for k in range(3000)]
    dropped = pd.DataFrame({"kind": "sample", "id": texts, "reason": texts})
    write_table(dropped, copy / "tables/dropped.tsv")
    rewrite_report(copy, samples=texts[:500])
    text = (copy / "report.html").read_text(encoding="utf-8")
    assert "The first 200 of 3,000 rows" in text
    assert len(text) < 3e6


def test_direct_links_of_an_earlier_run_are_ignored(copy):
    rewrite_report(copy, direct_links=False)
    assert 'id="direct"' not in (copy / "report.html").read_text(encoding="utf-8")
