import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import copulanet
from copulanet.network import modules
from copulanet.paper.studies.design import BLOCK_RHOS, BLOCK_SIZES, model

BLOCKS = np.repeat(range(5), BLOCK_SIZES)


def simulated(correlation, n, seed):
    marginals = np.random.default_rng(seed).permutation(model("blocks", 0).marginals)
    return copulanet.estimate(copulanet.simulate(correlation, marginals, n, seed))


def agreement(found):
    # A variable in no module is a group of its own.
    labels = found.variables["module"].reset_index(drop=True).fillna(pd.Series(range(100, 130)))
    return adjusted_rand_score(BLOCKS, labels)


@pytest.fixture(scope="module")
def fit():
    return simulated(copulanet.block_matrix(BLOCK_SIZES, BLOCK_RHOS), 500, 0)


def test_the_papers_blocks_are_recovered():
    correlation = copulanet.block_matrix(BLOCK_SIZES, BLOCK_RHOS)
    scores = [
        agreement(copulanet.find_modules(simulated(correlation, 500, s))) for s in range(1000, 1020)
    ]
    # Now and then one false edge joins the two smallest blocks, which scores 0.93.
    assert np.mean(np.array(scores) >= 0.95) >= 0.95, scores
    assert np.mean(scores) >= 0.99


@pytest.mark.parametrize("n", [30, 500])
def test_noise_has_no_modules(n):
    for seed in range(10):
        found = copulanet.find_modules(simulated(np.eye(30), n, seed))
        assert found.summary.empty
        assert found.variables["module"].isna().all()


def test_degrees_and_summary(fit):
    found, edges = copulanet.find_modules(fit), fit.edges(0.05, 0.3)
    sizes = (
        edges.melt("rho", ["source", "target"])
        .assign(rho=lambda t: t["rho"].abs())
        .groupby("value")["rho"]
    )
    linked = found.variables.query("degree > 0")
    np.testing.assert_array_equal(linked["degree"], sizes.size()[linked.index])
    np.testing.assert_allclose(linked["strength"], sizes.sum()[linked.index])
    largest = found.summary.iloc[0]
    assert largest[["module", "size", "edges", "layers"]].tolist() == [1, 10, 45, "data 10"]
    assert (
        largest["hubs"].split(", ")[0] == found.variables.query("module == 1")["strength"].idxmax()
    )
    pd.testing.assert_frame_equal(found.variables, copulanet.find_modules(fit).variables)


def test_a_large_network_is_thinned_and_says_so(fit, monkeypatch):
    whole = copulanet.find_modules(fit)
    monkeypatch.setattr(modules, "MOST_EDGES", 80)
    thinned = copulanet.find_modules(fit)
    assert "strongest" in thinned.note
    pd.testing.assert_series_equal(thinned.variables["degree"], whole.variables["degree"])
    members = pd.Series(BLOCKS).groupby(
        thinned.variables["module"].to_numpy(float, na_value=np.nan)
    )
    assert members.ngroups >= 4
    assert (members.nunique() == 1).all()
