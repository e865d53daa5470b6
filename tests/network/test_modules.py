from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

import copulanet
from copulanet.paper.studies.design import BLOCK_RHOS, BLOCK_SIZES, model
from copulanet.store import neighbours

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


def factor(rng, n, loadings, latent=None):
    """Variables that share one factor and nothing else."""
    loadings = np.asarray(loadings)
    latent = rng.normal(size=n) if latent is None else latent
    noise = rng.normal(size=(n, len(loadings)))
    return np.outer(latent, loadings) + noise * np.sqrt(1 - loadings**2)


def modules_of(*parts, layers=None, **settings):
    return copulanet.find_modules(copulanet.estimate(np.hstack(parts), layers=layers), **settings)


@pytest.mark.parametrize(
    ("n", "loadings"),
    [(40, [0.8] * 80), (30, [0.9] * 500), (300, np.linspace(0.45, 0.95, 400)), (100, [0.6] * 12)],
)
def test_one_factor_is_one_module(n, loadings):
    found = modules_of(factor(np.random.default_rng(0), n, loadings))
    assert len(found.summary) == 1
    assert found.summary["size"][0] >= 0.95 * len(loadings)


def test_noise_stays_out_of_a_block_and_forms_nothing_beside_it():
    intruders = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        module = modules_of(factor(rng, 80, [0.85] * 60), rng.normal(size=(80, 40))).variables
        assert (module["module"][:60] == 1).all()
        intruders += module["module"][60:].notna().sum()
    assert intruders <= 1


def test_a_small_table_has_small_modules():
    rng = np.random.default_rng(1)
    blocks = [factor(rng, 100, [0.85] * size) for size in (4, 3, 2)]
    found = modules_of(*blocks, rng.normal(size=(100, 21)))
    assert found.variables["module"].fillna(0).tolist() == [1] * 4 + [2] * 3 + [3] * 2 + [0] * 21


def test_a_strong_layer_does_not_hide_its_links_to_another():
    rng = np.random.default_rng(2)
    dose = rng.normal(size=150)
    found = modules_of(
        factor(rng, 150, [0.98] * 300, dose),
        factor(rng, 150, [0.55] * 20, dose),
        factor(rng, 150, [0.7] * 40),
        layers=["cna"] * 300 + ["rna"] * 60,
    )
    assert found.summary["layers"].tolist() == ["cna 300, rna 20", "rna 40"]


@pytest.mark.parametrize(("positive", "negative"), [(8, 1), (200, 150)])
def test_mirror_images_share_a_module_with_negative_membership(positive, negative):
    signs = np.repeat([1, -1], [positive, negative])
    found = modules_of(factor(np.random.default_rng(3), 100, 0.85 * signs))
    assert (found.variables["module"] == 1).all()
    np.testing.assert_array_equal(np.sign(found.variables["membership"]), signs)


def test_related_modules_are_grouped_and_firm_ones_rank_first():
    rng = np.random.default_rng(4)
    first, second = factor(rng, 150, [0.85, 0.85]).T
    found = modules_of(
        factor(rng, 150, [0.45] * 30),
        factor(rng, 150, [0.9] * 16, first),
        factor(rng, 150, [0.9] * 12, second),
    )
    summary = found.summary
    assert summary["group"].tolist() == [1, 2, 2]
    assert summary["rank"].tolist() == [3, 1, 2]
    assert summary["stability"][0] < summary["stability"][1:].min() <= 1


def test_a_higher_resolution_gives_smaller_modules():
    rng = np.random.default_rng(5)
    parts = [factor(rng, 200, [0.85] * 15, own) for own in factor(rng, 200, [0.8] * 4).T]
    counts = [len(modules_of(*parts, resolution=value).summary) for value in (0.1, 1, 3)]
    assert counts[0] < counts[1] == 4 <= counts[2]


def test_the_limits_on_edges_limit_the_modules(fit):
    assert len(copulanet.find_modules(fit).summary) == 5
    assert len(copulanet.find_modules(fit, min_abs_rho=0.7).summary) < 5
    assert len(copulanet.find_modules(fit, max_q=1e-25).summary) < 5


def test_a_score_is_the_first_component_of_the_normal_scores():
    values = pd.DataFrame(np.exp(factor(np.random.default_rng(6), 200, np.linspace(0.6, 0.9, 9))))
    found = modules_of(values)
    normal = stats.norm.ppf(values.rank() / 201)
    assert abs(np.corrcoef(found.scores[1], PCA(1).fit_transform(normal)[:, 0])[0, 1]) > 0.999
    expected = pd.DataFrame(normal).corrwith(found.scores[1].reset_index(drop=True))
    np.testing.assert_allclose(found.variables["membership"], expected, atol=0.01)


def test_a_score_survives_missing_values_and_follows_the_adjustment():
    rng = np.random.default_rng(7)
    latent, batch = rng.normal(size=(2, 200))
    values = factor(rng, 200, [0.85] * 15, latent) + batch[:, None]
    values[rng.random(values.shape) < 0.25] = np.nan
    values = pd.DataFrame(np.c_[values, rng.normal(size=(200, 3))])
    values.iloc[0, :15] = np.nan
    fit = copulanet.estimate(values, covariates=pd.DataFrame({"batch": batch}))
    score = copulanet.find_modules(fit).scores[1].to_numpy()
    assert np.flatnonzero(np.isnan(score)).tolist() == [0]
    assert np.corrcoef(score[1:], latent[1:])[0, 1] > 0.95
    assert abs(np.corrcoef(score[1:], batch[1:])[0, 1]) < 0.1


def test_neighbours_from_merged_tiles_are_the_nearest_in_each_layer(monkeypatch):
    monkeypatch.setattr(neighbours, "PARTNERS_A_LAYER", 4)
    rng = np.random.default_rng(8)
    rho = np.triu(rng.integers(1, 9, (30, 30)) / 10, 1)
    rho += rho.T
    rho[5] = rho[:, 5] = np.nan
    layers = rng.integers(2, size=30)
    halves = neighbours.Neighbours(layers), neighbours.Neighbours(layers)
    tiles = combinations_with_replacement([slice(k, k + 10) for k in (0, 10, 20)], 2)
    for k, tile in enumerate(reversed(list(tiles))):
        halves[k % 2].add(*tile, None, rho[tile], -10 * rho[tile])
    halves[0].merge(halves[1].arrays())
    found = halves[0].pairs()

    i, j = np.nonzero(rho > 0)
    table = pd.DataFrame({"i": i, "j": j, "layer": layers[j], "rho": rho[i, j]})
    table["rank"] = table.groupby(["i", "layer"])["rho"].rank(method="first", ascending=False)
    expected = table.query("rank <= 4")[["i", "j", "rank"]].to_numpy(int).tolist()
    assert sorted(np.c_[found["i"], found["j"], found["rank"]].tolist()) == expected


@pytest.mark.slow
def test_a_liver_module_follows_body_weight(reference_data):
    values, traits = (
        pd.read_csv(reference_data(f"liver/female_{name}.tsv.gz"), sep="\t", index_col=0)
        for name in ("expr", "traits")
    )
    scores = copulanet.find_modules(copulanet.estimate(values)).scores
    assert scores.corrwith(traits["weight_g"]).abs().max() >= 0.59
