"""Sums over Chebyshev nodes against sums over every sample."""

import numpy as np
import pytest
from scipy import stats

from copulanet.estimator import nodes
from copulanet.estimator.kernels.nodes import climb_on_nodes
from copulanet.estimator.pairwise import estimate_matrix
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.regression import orthogonal_design, regress
from copulanet.estimator.sides import Columns, prepare_side
from copulanet.estimator.workers import Workers

DESIGNS = {
    "line": lambda depth: [depth],
    "parabola": lambda depth: [depth + 8, (depth + 8) ** 2],
    "outlier": lambda depth: [np.append(depth[1:], 15.0)],
    "two batches": lambda depth: [depth > 0],
    "two numbers": lambda depth: [depth, np.roll(depth, 1)],
}


def cells(design, n=1501, genes=40):
    """Synthetic: from rare to common genes, some of which follow depth steeply."""
    rng = np.random.default_rng(3)
    depth, loadings = rng.normal(size=n), rng.uniform(-0.85, 0.85, (genes, 1))
    own = np.sqrt(1 - loadings**2) * rng.normal(size=(genes, n))
    slopes = rng.permutation(np.geomspace(0.05, 3, genes))[:, None]
    latent = stats.zscore(slopes * depth + loadings * rng.normal(size=n) + own, axis=1)
    means = np.geomspace(0.005, 1.5, genes)[:, None]
    counts = stats.nbinom.ppf(stats.norm.cdf(latent), 1, 1 / (1 + means))
    counts[5, :30], counts[6], counts[7] = np.nan, 0, counts[7] == 0
    ranked, columns = rank_columns(counts), np.column_stack(DESIGNS[design](depth)).astype(float)
    regression = regress(ranked, orthogonal_design(columns), 1)
    return Columns(ranked, np.ones(genes, bool), regression=regression)


def settled_on_nodes(columns):
    rho = np.full((len(columns), len(columns)), np.nan)
    with Workers(1, columns.ranked.samples) as workers:
        side = prepare_side(columns, workers)
        patch, own = nodes.place_on_nodes(side, side), side.variables
        workers.share(lambda *task: climb_on_nodes(own, own, True, patch, rho, task[2]), 1, 1)
    return np.isfinite(rho).sum()


@pytest.mark.parametrize("design", DESIGNS)
def test_nodes_give_the_estimates_and_tests_of_all_samples(design, monkeypatch):
    columns = cells(design)
    settled, fast = settled_on_nodes(columns), estimate_matrix(columns, 1)
    assert settled == 0 if design == "two numbers" else settled > 50
    monkeypatch.setattr(nodes, "_nodes", lambda design: None)
    slow = estimate_matrix(columns, 1)
    for name in fast:
        np.testing.assert_allclose(fast[name], slow[name], rtol=0, atol=1e-6, err_msg=name)


def test_the_order_of_the_variables_does_not_matter():
    columns = cells("parabola")
    forwards = estimate_matrix(columns, 1)
    backwards = estimate_matrix(columns[np.arange(len(columns))[::-1]], 1, tile=16)
    for name, matrix in forwards.items():
        np.testing.assert_allclose(matrix, backwards[name][::-1, ::-1], rtol=0, atol=1e-9)
