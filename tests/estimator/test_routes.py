"""The fast route against the per-pair route, and its bound against the true error."""

import numba
import numpy as np
import pytest
from scipy import stats

from copulanet.estimator import adjusted, pairwise
from copulanet.estimator.bulk import climb_together
from copulanet.estimator.kernels import bulk, moments
from copulanet.estimator.kernels.placed import LOWER, PLAIN_ROWS, SCORE, UPPER, USED, VARIANCE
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


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("n", [80, 150, 400])
def test_the_moment_bound_holds(n, adjusted, monkeypatch):
    columns = counts(n, 120, adjusted)[np.arange(40, 120)]
    monkeypatch.setattr("copulanet.estimator.bulk.MAX_STEPS", 0)
    state = climbed(columns)
    split = state[bulk.SETTLED] > 0
    error = np.abs(state[bulk.RHO] - pair_by_pair(columns, monkeypatch)["rho"])[split]
    # The split pass has admitted strong pairs; with few samples, it has also turned some away.
    assert np.abs(state[bulk.RHO][split]).max() > 0.55
    assert n > 200 or np.any((state[bulk.SPLIT_TERMS] > 0) & ~split)
    assert error.max() < bulk.MOMENT_TOLERANCE


@numba.njit
def corrected(x, y, rho):
    return moments.correct_all(x, y, 1, rho)


def short_interval(rng, widest):
    """One sample as the kernels hold it, and the nodes and weights of its normal distribution."""
    centre, (nodes, weights) = rng.uniform(-4, 4), np.polynomial.legendre.leggauss(8)
    half = 0.49 * widest * moments.WIDE / max(abs(centre), moments.FLAT)
    nodes = centre + half * nodes
    weights = weights * stats.norm.pdf(nodes) / (weights @ stats.norm.pdf(nodes))
    placed = np.zeros((1, PLAIN_ROWS, 8))
    placed[0, [LOWER, UPPER, USED, SCORE], 0] = centre - half, centre + half, 1, weights @ nodes
    moments.fill_variances(placed, 1, np.empty(1), np.empty(1))
    return placed[0], nodes, weights


def test_the_corrections_bound_holds_for_every_sample():
    rng, shares = np.random.default_rng(0), []
    for _ in range(2000):
        rho = rng.uniform(-0.8, 0.8)
        x, xs, p = short_interval(rng, rng.uniform(0.3, 1))
        y, ys, q = short_interval(rng, rng.choice([0.001, rng.uniform(0.1, 1)]))
        (m, v), (w, t) = (own[[SCORE, VARIANCE], 0] for own in (x, y))
        # A complex step gives both slopes to the last digit.
        z = rho + 1e-30j
        a, b = z / (1 - z * z), 0.5 * z * z / (1 - z * z)
        exact = np.log(p @ np.exp(a * np.outer(xs, ys) - b * np.add.outer(xs**2, ys**2)) @ q)
        g, h = a * w - 2 * b * m, a * m - 2 * b * w
        mean = a * m * w - b * (m * m + w * w + v + t)
        variance = g * g * v + h * h * t + a * a * v * t
        variance += b * (v * v * (0.8 * b - 2.4 * g * m) + t * t * (0.8 * b - 2.4 * h * w))
        correction, bound = corrected(x, y, rho)
        shares.append(abs((exact - mean - variance / 2).imag * 1e30 - correction) / bound)
    assert 0.3 < max(shares) < 1


@pytest.mark.parametrize("n", [20, 30])
def test_few_heavy_tailed_samples_that_are_all_medium(n, monkeypatch):
    rng = np.random.default_rng(n)
    values = rng.uniform(-1, 1, (500, 1)) * rng.standard_t(3, n) + rng.standard_t(3, (500, n))
    columns = Columns(rank_columns(values), np.ones(500, bool))
    fast, slow = pairwise.estimate_matrix(columns, 1), pair_by_pair(columns, monkeypatch)
    assert np.abs(fast["rho"] - slow["rho"]).max() < bulk.MOMENT_TOLERANCE
