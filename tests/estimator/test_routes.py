"""The fast route against the per-pair route, and its bound against the true error."""

import numpy as np
import pytest
from scipy import stats

from copulanet.estimator import adjusted, pairwise
from copulanet.estimator.bulk import climb_together
from copulanet.estimator.kernels import bulk
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.regression import orthogonal_design, regress
from copulanet.estimator.sides import Columns, prepare_side
from copulanet.estimator.workers import Workers


def counts(n, variables=60, adjusted=False):
    """Synthetic: from mostly zeros to hardly any ties, with correlations up to ±0.8."""
    rng = np.random.default_rng(n)
    loadings = rng.uniform(-0.9, 0.9, (variables, 1))
    latent = loadings * rng.normal(size=n) + np.sqrt(1 - loadings**2) * rng.normal(
        size=(variables, n)
    )
    means = np.geomspace(0.1, 20_000, variables)[:, None]
    ranked = rank_columns(stats.nbinom.ppf(stats.norm.cdf(latent), 3, 3 / (3 + means)))
    design = orthogonal_design(rng.normal(size=(n, 2)))
    regression = regress(ranked, design, 1) if adjusted else None
    return Columns(ranked, np.arange(variables) < variables - 5, regression=regression)


def climbed(columns):
    with Workers(1, columns.ranked.samples) as workers:
        side = prepare_side(columns, workers)
    return climb_together(side, side, True)[0][:, : len(side), : len(side)].copy()


def pair_by_pair(columns, monkeypatch):
    def give_up(*patch):
        state, products = climb_together(*patch)
        state[:] = 0
        return state, products

    for module in pairwise, adjusted:
        monkeypatch.setattr(module, "climb_together", give_up)
    return pairwise.estimate_matrix(columns, 1)


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("n", [40, 150, 700])
def test_the_fast_route_matches_the_route_of_each_pair(n, adjusted, monkeypatch):
    columns = counts(n, adjusted=adjusted)
    assert climbed(columns)[bulk.SETTLED].sum() > 600
    fast, slow = pairwise.estimate_matrix(columns, 1), pair_by_pair(columns, monkeypatch)
    for name in fast:
        np.testing.assert_allclose(fast[name], slow[name], rtol=0, atol=1e-6, err_msg=name)


@pytest.mark.parametrize("n", [80, 150, 400])
def test_the_moment_bound_holds(n, monkeypatch):
    columns = counts(n, 120)[np.arange(60, 120)]
    state = climbed(columns)
    split = (state[bulk.SPLIT_TERMS] > 0) & (state[bulk.SETTLED] > 0)
    error = np.abs(state[bulk.RHO] - pair_by_pair(columns, monkeypatch)["rho"])[split]
    # The bound has both admitted strong pairs and turned some away.
    assert np.abs(state[bulk.RHO][split]).max() > 0.4
    assert np.any((state[bulk.SETTLED] > 0) & ~split)
    assert error.max() < bulk.MOMENT_TOLERANCE
