import pandas as pd
import pytest
from report_page import rewrite_report

import copulanet
from copulanet.files import read_table, write_table
from copulanet.report import assemble, selection, values
from copulanet.report.results import read_results


@pytest.fixture
def large(monkeypatch):
    """The study counts as too large to draw, and its pairs as too many to hold."""
    monkeypatch.setattr(selection, "MOST_FOR_WHOLE", 5)
    monkeypatch.setattr(selection, "MOST_PAIRS", 36)
    monkeypatch.setattr(selection, "MOST_BETWEEN", 3)


def test_each_variable_keeps_its_best_partner_in_each_layer(study, large):
    results = read_results(copulanet.load(study), study, None, False)
    edges, ids = read_table(study / "edges.tsv"), results.variables.index
    both = pd.concat([edges, edges.rename(columns={"source": "target", "target": "source"})])
    first, second = (both[end].str.split(":").str[0] for end in ("source", "target"))
    chosen = selection.select_pairs(results, (first != second).sum() // 2)
    assert len(chosen.pairs) == 36 < len(edges)
    held = {frozenset(ids[[row.i, row.j]]): row for row in chosen.pairs.itertuples()}
    positive = both.assign(layer=second).query("rho > 0").sort_values("log10_p")
    for edge in positive.drop_duplicates(["source", "layer"]).query("rho > 0.5").itertuples():
        pair = held[frozenset([edge.source, edge.target])]
        assert (pair.rho, pair.ci_low) == pytest.approx((edge.rho, edge.ci_low), abs=1e-5)
    assert chosen.between["edges"].sum() == (first != second).sum() // 2


def test_a_large_network_opens_at_a_hub_and_finds_any_variable(copy, large, open_report):
    rewrite_report(copy)
    page = open_report(copy)
    assert "finds every variable" in page.find("#reach").text
    assert page.drawn() and not page.find("#back").is_displayed()
    page.search("lonely")
    assert page.find("#panel h3").text == "rna:lonely"


def test_many_samples_are_thinned_and_the_plot_says_so(copy, monkeypatch, open_report):
    monkeypatch.setattr(values, "MOST_VALUES", 1000)
    monkeypatch.setattr(values, "FEWEST_SAMPLES", 60)
    rewrite_report(copy)
    page = open_report(copy)
    page.open_pair("ESR1", "protein:p1")
    assert len(page.points()) == 60
    assert "a random 60 among the 150" in page.find("#pair").text


def test_the_page_shrinks_until_it_fits(copy, monkeypatch, open_report):
    texts = [f"{k}{'<' * 2000}" for k in range(3000)]
    dropped = pd.DataFrame({"kind": "sample", "id": texts, "reason": texts})
    write_table(dropped, copy / "tables/dropped.tsv")
    monkeypatch.setattr(assemble, "ROOMS", [1, 0.01, 0.00002])
    monkeypatch.setattr(assemble, "MOST_BYTES", (copy / "report.html").stat().st_size + 100_000)
    rewrite_report(copy, samples=texts[:2])
    assert (copy / "report.html").stat().st_size <= assemble.MOST_BYTES
    page = open_report(copy)
    assert "room here for 8 of the 18 variables" in page.find("#reach").text
    assert "tables/dropped.tsv has all 3,000" in page.find("#table-reasons").text


def test_direct_links_of_an_earlier_run_are_ignored(copy):
    rewrite_report(copy, direct_links=False)
    assert 'id="direct"' not in (copy / "report.html").read_text(encoding="utf-8")
