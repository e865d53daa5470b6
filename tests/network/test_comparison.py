import numpy as np
import pandas as pd
import pytest
from made_up_fit import MadeUpFit, compared

from copulanet.network import survey
from copulanet.network.comparison import METHODS

KINDS = "CDBBDC" * 6


@pytest.fixture(scope="module")
def fit():
    return MadeUpFit(KINDS, missing=0.1)


@pytest.fixture(scope="module")
def comparison(fit):
    return compared(fit, [0.7, 0.3], 0.5, 10)


def types_of(pairs):
    both = zip(pairs["i"], pairs["j"], strict=True)
    return np.array(["".join(sorted(KINDS[i] + KINDS[j], key="CDB".index)) for i, j in both])


def test_links_are_strictly_above_the_threshold(fit, comparison):
    types = types_of(fit.pairs)
    for row in comparison.links.itertuples():
        values = fit.pairs[METHODS[row.method]].to_numpy()[types == row.types]
        assert row.links == (np.abs(values) > row.threshold).sum()
        assert row.pairs == np.isfinite(values).sum()


def test_histograms(fit, comparison):
    for method, bins in comparison.histograms.groupby("method"):
        expected, _ = np.histogram(fit.pairs[METHODS[method]].dropna(), [*bins["low"], 1])
        assert list(bins["pairs"]) == list(expected)


def test_scatter(fit, comparison):
    binary = np.char.count(types_of(fit.pairs), "B")
    limits = np.arange(-100, 101) / 100
    for (method, group), cells in comparison.scatter.groupby(["method", "group"]):
        pairs = fit.pairs.loc[binary == group.count("B"), ["rho", method]].dropna()
        expected = np.histogram2d(pairs["rho"], pairs[method], limits)[0]
        found = np.histogram2d(
            cells["copula"], cells["coefficient"], limits, weights=cells["pairs"]
        )[0]
        np.testing.assert_array_equal(found, expected)


def test_small_networks_are_whole(fit, comparison):
    for row in comparison.networks.itertuples():
        expected = fit.pairs[fit.pairs[METHODS[row.method]].abs() > row.threshold]
        edges = comparison.network(row.method, row.threshold)
        assert row.links == row.links_drawn == len(expected)
        assert set(edges["source"] + edges["target"]) == {
            f"v{pair.i}v{pair.j}" for pair in expected.itertuples()
        }


def test_strongest_edges_do_not_depend_on_the_blocks(monkeypatch):
    monkeypatch.setattr(survey, "MOST_DRAWN", 20)
    whole, tiled = MadeUpFit(KINDS, block=10_000), MadeUpFit(KINDS, block=5)
    first, second = (compared(fit, [0.3], 0.5, 10) for fit in (whole, tiled))
    pd.testing.assert_frame_equal(first.edges, second.edges)
    kept = first.network("copula", 0.3)["coefficient"].abs()
    assert list(kept) == list(whole.pairs["rho"].abs().nlargest(20))
    assert (first.networks["links"] > first.networks["links_drawn"]).all()


def test_hubs_count_signed_links_strictly():
    fit = MadeUpFit("B" * 6)
    fit.variables["genes"] = ["TP53", "", "", "", "", ""]
    fit.pairs[["rho", "spearman", "kendall"]] = [-1.0, 0.0, 0.0]
    fit.pairs.loc[:4, "rho"] = [0.8, 0.9, 1, 0.7, np.nan]
    hubs = compared(fit, [0.3], 0.7, 2).hubs
    columns = ["id", "genes", "degree", "degree_absolute", "degree_spearman"]
    assert hubs[columns].to_numpy().tolist() == [["v0", "TP53", 3, 3, 0]]
    assert compared(fit, [0.3], 0.7, 3).hubs.empty
