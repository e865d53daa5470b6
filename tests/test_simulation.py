import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet.simulation import _quantiles


def test_marginals_and_correlation_are_the_requested_ones():
    correlation = copulanet.block_matrix([3, 1], [0.7, 0])
    marginals = {"a": stats.gamma(2), "b": stats.nbinom(1, 0.5), "c": stats.bernoulli(0.2)}
    frame = copulanet.simulate(correlation, marginals | {"d": stats.norm(5)}, 20_000, seed=1)
    assert stats.kstest(frame["a"], marginals["a"].cdf).pvalue > 0.01
    np.testing.assert_allclose(frame.mean(), [2, 1, 0.2, 5], rtol=0.04)
    assert frame["b"].min() == 0
    np.testing.assert_allclose(copulanet.estimate(frame).rho, correlation, atol=0.03)


@pytest.mark.parametrize(
    "marginal",
    [
        stats.nbinom(2, 0.01),
        stats.poisson(3, loc=-2),
        stats.bernoulli(0.3),
        stats.rv_discrete(values=([0.5, 2, 7], [0.2, 0.5, 0.3])),
    ],
)
def test_tabulated_quantiles_equal_scipys(marginal):
    uniform = np.random.default_rng(0).random((2, 500))
    np.testing.assert_array_equal(_quantiles(marginal, uniform), marginal.ppf(uniform))


def test_labels_seed_and_a_singular_matrix():
    correlation = pd.DataFrame([[1, -1], [-1, 1]], ["u", "v"], ["u", "v"])
    first, second = (copulanet.simulate(correlation, stats.norm(), 50, seed=3) for _ in range(2))
    pd.testing.assert_frame_equal(first, second)
    np.testing.assert_allclose(first["u"], -first["v"], atol=1e-9)


@pytest.mark.parametrize(("d", "sparsity"), [(30, 0.2), (30, 0.5), (30, 0.8), (300, 0.8), (5, 1)])
def test_sparse_matrix(d, sparsity):
    matrix = copulanet.sparse_matrix(d, sparsity, seed=2)
    assert np.mean(matrix[np.triu_indices(d, 1)] == 0) == pytest.approx(sparsity, abs=0.015)
    assert np.linalg.eigvalsh(matrix)[0] > 0
    np.testing.assert_array_equal(np.diag(matrix), 1)


@pytest.mark.parametrize(
    ("correlation", "marginals", "message"),
    [
        ([[1, 2], [2, 1]], stats.norm(), "eigenvalue is -1"),
        ([[1, 0.1], [0.2, 1]], stats.norm(), "symmetric"),
        (np.eye(3), [stats.norm()] * 2, "2 marginals for 3"),
        (np.eye(2), [stats.norm(), "poisson"], "'X2'"),
        (np.eye(2), stats.poisson(-1), "'X1'"),
    ],
)
def test_bad_input(correlation, marginals, message):
    with pytest.raises(copulanet.InputError, match=message):
        copulanet.simulate(correlation, marginals, 10)
