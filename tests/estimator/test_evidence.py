import itertools

import numpy as np
import pandas as pd
import pytest
import reference
from scipy import optimize, stats

import copulanet
from copulanet.paper.table import read_published_table
from copulanet.store import pairs as pairs_module

C, D = "continuous", "discrete"


def edge(x, y, types=(D, D), margins="calibrated"):
    return copulanet.estimate(pd.DataFrame({"x": x, "y": y}), list(types), margins).edges().iloc[0]


def from_table(table):
    return np.repeat([0, 0, 1, 1], np.ravel(table)), np.repeat([0, 1, 0, 1], np.ravel(table))


@pytest.mark.parametrize("margins", ["calibrated", "heterocop"])
def test_two_binaries_get_fishers_exact_test(margins):
    rng = np.random.default_rng(0)
    tables = [[[248, 0], [0, 2]], [[246, 2], [2, 0]], [[5, 5], [5, 5]], [[1, 9], [7, 3]]]
    tables += [rng.integers(1, rng.choice([5, 30, 300]), (2, 2)) for _ in range(40)]
    for table in tables:
        ours = edge(*from_table(table), margins=margins)
        assert ours["p_value"] == pytest.approx(stats.fisher_exact(table).pvalue, rel=1e-8)
        assert ours["shared_carriers"] == table[1][1]
        assert ours["source_carriers"] == sum(table[1])


@pytest.mark.parametrize(("n", "rho"), [(12, 0.3), (30, 0.6), (250, 0.1), (250, 0.9)])
def test_two_continuous_variables_get_the_normal_scores_test(n, rho):
    x, y = copulanet.simulate([[1, rho], [rho, 1]], stats.expon(), n, seed=n).to_numpy().T
    scores = stats.norm.ppf(stats.rankdata([x, y], axis=1) / (n + 1))
    assert edge(x, y, (C, C))["p_value"] == pytest.approx(stats.pearsonr(*scores).pvalue, rel=0.01)


def test_one_carrier_and_five_samples_are_not_overrated():
    assert edge(np.arange(250) == 249, np.arange(250), (D, C))["p_value"] == pytest.approx(2 / 250)
    assert edge(np.arange(5), np.arange(5), (C, C))["p_value"] == pytest.approx(2 / 120)


@pytest.mark.parametrize("carriers", [(59, 58, 57), (59, 55, 0), (54, 55, 0), (59, 1, 0)])
def test_a_sparse_table_against_every_permutation(carriers):
    counts = np.maximum(np.arange(60) - 53, 0)
    lower, upper = reference.place(counts, D, "calibrated")
    scores = (stats.norm.pdf(lower) - stats.norm.pdf(upper)) / np.diff(
        stats.norm.cdf([lower, upper]), axis=0
    )[0]
    sums = np.abs(scores[list(itertools.combinations(range(60), 3))].sum(axis=1))
    exact = np.mean(sums >= abs(scores[list(carriers)].sum()) - 1e-9)
    assert 0.7 < edge(np.isin(np.arange(60), carriers), counts)["p_value"] / exact < 2.5


def test_tiny_p_values_stay_ordered():
    rng = np.random.default_rng(1)
    x, noise = rng.normal(size=(2, 5000))
    rows = pd.DataFrame([edge(x, x + size * noise, (C, C)) for size in (2, 1, 0.5, 0.1, 0.01)])
    assert rows["log10_p"].iloc[-1] < -5000
    assert (rows["p_value"] > 0).all()
    assert (np.diff(rows["p_value"]) < 0).all()


@pytest.fixture(scope="module")
def layered():
    marginals = [stats.norm(), stats.poisson(1), stats.bernoulli(0.2)] * 8
    frame = copulanet.simulate(copulanet.block_matrix([12, 12], [0.35, 0]), marginals, 80, seed=2)
    frame = frame.mask(np.random.default_rng(2).random(frame.shape) < 0.1).assign(X1=1.0)
    return frame.set_axis([f"{'abc'[k % 3]}:{k}" for k in range(24)], axis=1)


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("side", [5, 1024])
def test_q_values_equal_scipys(layered, monkeypatch, pooled, side):
    monkeypatch.setattr(pairs_module, "BLOCK_SIDE", side)
    fit = copulanet.estimate(layered)
    edges = fit.edges(pooled=pooled)
    assert edges["q_value"].isna().sum() == edges["ci_low"].isna().sum() == 23
    edges = edges.dropna(subset="rho")
    pairs = zip(edges["source"], edges["target"], strict=True)
    families = ["" if pooled else "".join(sorted(a[0] + b[0])) for a, b in pairs]
    expected = edges.groupby(np.array(families))["p_value"].transform(stats.false_discovery_control)
    np.testing.assert_allclose(edges["q_value"], expected, rtol=1e-10)
    kept = edges.query("q_value <= 0.05 and abs(rho) >= 0.4").reset_index(drop=True)
    assert len(kept) > 3
    pd.testing.assert_frame_equal(fit.edges(0.05, 0.4, pooled), kept)


def test_evidence_with_missing_values_is_that_of_the_complete_cases(layered):
    columns = ["p_value", "ci_low", "ci_high", "source_carriers", "target_carriers"]
    for pair in ["a:3", "b:4"], ["b:1", "c:2"], ["c:2", "c:5"], ["a:3", "a:6"]:
        ours, complete = (
            copulanet.estimate(f).edges() for f in (layered[pair], layered[pair].dropna())
        )
        pd.testing.assert_frame_equal(ours[columns], complete[columns], atol=1e-5)


def test_intervals_hold_the_estimate(layered):
    edges = copulanet.estimate(layered[:14]).edges().dropna(subset="rho")
    assert edges["boundary"].any()
    assert (edges["ci_low"] <= edges["rho"]).all()
    assert (edges["rho"] <= edges["ci_high"]).all()
    assert (edges["ci_high"] - edges["ci_low"] > 0.01).all()


def test_the_interval_at_a_boundary_is_one_sided():
    def fall(rho):
        cut = stats.norm.ppf(2 / 250)
        both = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([cut, cut])
        return 246 * np.log1p(both * 250 / 246) + 4 * np.log1p(-both * 250 / 2)

    ours = edge(*from_table([[246, 2], [2, 0]]))
    expected = optimize.brentq(lambda rho: fall(rho) + stats.chi2.ppf(0.95, 1) / 2, 0, 0.95)
    assert ours["ci_low"] == -1
    assert ours["ci_high"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("step", "types"), [(1, (D, D)), (1.5, (C, D)), (0.4, (D, D))])
@pytest.mark.slow
def test_the_width_matches_the_real_spread_at_high_rho(step, types):
    # The likelihood's curvature alone gives 0.8 to 0.9 of it.
    def coarse(seed):
        x, y = copulanet.simulate([[1, 0.8], [0.8, 1]], stats.norm(), 1000, seed).to_numpy().T
        return edge(x if types[0] == C else np.round(x / step), np.round(y / step), types)

    rows = pd.DataFrame([coarse(seed) for seed in range(300)])
    width = (rows["ci_high"] - rows["ci_low"]).mean()
    assert width / (2 * 1.96 * rows["rho"].std()) == pytest.approx(1, abs=0.09)


def test_the_case_studys_mutation_edges_lack_support(reference_data):
    dataset = read_published_table(reference_data("brca/data.csv"))
    edges = copulanet.estimate(dataset.values, dataset.variables["type"], "heterocop").edges()
    mutation = edges["target"].str.startswith("mutation:")
    assert (edges["rho"][mutation].abs() > 0.7).sum() == 2175
    assert edges[mutation].query("q_value <= 0.05")["spearman"].tolist() == [1, 1]
    assert 8400 < (edges["q_value"][~mutation] <= 0.05).sum() < 8700
