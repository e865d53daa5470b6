import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet.paper.studies.batches import read_batches, run_batch, write_batch
from copulanet.paper.studies.bivariate import replicate_pairs, summarise_pairs
from copulanet.paper.studies.multivariate import score
from copulanet.paper.studies.parametric import fit_count_family, parametric_estimate
from copulanet.paper.studies.threshold import DEVIATION, exact_coefficients


def test_batching_changes_nothing(tmp_path):
    for batch in range(3):
        write_batch(run_batch(replicate_pairs, 7, 4, batch, 3), tmp_path / f"{batch}.parquet")
    batched = read_batches(sorted(tmp_path.iterdir(), reverse=True))
    pd.testing.assert_frame_equal(batched, run_batch(replicate_pairs, 7, 4, 0, 1), check_exact=True)


def test_summary_counts_what_has_no_estimate():
    rows = pd.DataFrame(
        {"estimate": [1, 0.4, np.nan], "pair": "p", "method": "m", "rho": 0.5, "n": 9}
    )
    cell = summarise_pairs(rows).iloc[0]
    assert (cell["replicates"], cell["no_estimate"], cell["boundary"]) == (3, 1, 1)
    np.testing.assert_allclose(
        cell[["mse", "variance", "squared_bias"]].tolist(), [0.13, 0.09, 0.04]
    )


def test_auc_is_the_mann_whitney_statistic():
    rng = np.random.default_rng(0)
    truth = rng.choice([0, 0.2, 0.3, 0.8], 300)
    estimates = np.round(truth + rng.normal(0, 0.3, 300), 1)
    edges, others = estimates[truth >= 0.3], estimates[truth < 0.3]
    expected = stats.mannwhitneyu(edges, others).statistic / (len(edges) * len(others))
    assert score(estimates, truth)["auc"] == pytest.approx(expected)


def test_the_parametric_estimate_is_biased_only_when_misspecified():
    marginals = [stats.norm(3, 2), stats.nbinom(1, 0.5)]
    normal, counts = copulanet.simulate([[1, 0.8], [0.8, 1]], marginals, 20_000, 1).to_numpy().T
    np.testing.assert_allclose(fit_count_family(counts, "NB")[1], [1, 0.5], rtol=0.06)
    assert parametric_estimate(normal, counts, "NB") == pytest.approx(0.8, abs=0.01)
    assert parametric_estimate(normal, counts, "Poisson") < 0.77


def test_exact_coefficients_match_a_large_sample():
    x = DEVIATION * stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000)
    exact = exact_coefficients().query("threshold == 2").set_index("method")["exact"]
    tests = {"pearson": stats.pearsonr, "spearman": stats.spearmanr, "kendall": stats.kendalltau}
    for method, test in tests.items():
        assert test(x, 1.0 * (x >= 2)).statistic == pytest.approx(exact[method], abs=1e-3)
