"""Results do not depend on the thread count or the tile size, beyond rounding."""

import numpy as np
import pandas as pd
import pytest
import reference

import copulanet
from copulanet.estimator.concordance import rank_matrices
from copulanet.estimator.pairwise import estimate_matrix
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns

KINDS = reference.KINDS * 9
DISCRETE = np.array([kind != "continuous" for kind in KINDS])
ROUNDING = 1e-12


@pytest.fixture(scope="module")
def values():
    """Weak, strong and perfect pairs, with gaps and a constant, so that every route is taken."""
    rng = np.random.default_rng(11)
    loadings = rng.choice([-1, -0.95, -0.5, 0.1, 0.7, 0.99], (len(KINDS), 1))
    noise = rng.standard_normal((len(KINDS), 70))
    latent = loadings * rng.standard_normal(70) + np.sqrt(1 - loadings**2) * noise
    values = np.array([reference.observe(z, kind) for z, kind in zip(latent, KINDS, strict=True)])
    values[::7][rng.random(values[::7].shape) < 0.2] = np.nan
    values[11] = 4.0
    values[23, 3:] = np.nan
    return values


def assert_same(result, expected):
    assert result.keys() == expected.keys()
    for name in expected:
        np.testing.assert_allclose(
            result[name], expected[name], rtol=0, atol=ROUNDING, err_msg=name
        )


@pytest.mark.parametrize("margins", reference.MARGINS)
@pytest.mark.parametrize(
    ("threads", "tile"), [(2, None), (1, 1), (2, 7), (3, 16), (2, 44), (1, 1000)]
)
def test_copula(values, threads, tile, margins):
    columns = Columns(rank_columns(values), DISCRETE, margins)
    expected = estimate_matrix(columns, 1)
    assert_same(estimate_matrix(columns, threads, tile=tile), expected)


@pytest.mark.parametrize("threads", [2, 5])
def test_rank_correlations(values, threads):
    ranked = rank_columns(values)
    assert_same(rank_matrices(ranked, threads), rank_matrices(ranked, 1))


@pytest.mark.parametrize("threads", [None, 2, 64])
def test_public_function_takes_more_threads_than_there_are_cores(values, threads):
    frame = pd.DataFrame(values.T).add_prefix("v")
    expected = copulanet.estimate(frame, threads=1).edges()
    edges = copulanet.estimate(frame, threads=threads).edges()
    pd.testing.assert_frame_equal(edges, expected, rtol=0, atol=ROUNDING)
