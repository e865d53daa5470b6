"""What must hold of the estimate whatever its value."""

import numpy as np
import pandas as pd
import pytest
import reference
from scipy import linalg, stats

import copulanet

KINDS = reference.KINDS * 2
TYPES = [reference.type_of(kind) for kind in KINDS]
# Two estimates, each within 1e-6 of the same maximum.
SAME_MAXIMUM = 2e-6

either_margins = pytest.mark.parametrize("margins", reference.MARGINS)


def sample(correlation, n):
    rng = np.random.default_rng(7)
    latent = np.linalg.cholesky(correlation) @ rng.standard_normal((len(KINDS), n))
    columns = enumerate(zip(latent, KINDS, strict=True))
    return pd.DataFrame({f"{kind}{k}": reference.observe(z, kind) for k, (z, kind) in columns})


def one_factor(loadings):
    correlation = np.outer(loadings, loadings)
    np.fill_diagonal(correlation, 1)
    return correlation


@pytest.fixture(scope="module")
def frame():
    return sample(one_factor([0.99, -0.97, 0.9, 0.6, -0.8, 0.1, 0.95, -0.5, 0.3, 0.7]), 120)


def rho(frame, margins="calibrated", types=TYPES):
    return copulanet.estimate(frame, types=types, margins=margins).rho


@either_margins
def test_matrix_is_labelled_symmetric_and_holds_each_pair_in_its_place(frame, margins):
    whole = rho(frame, margins)
    assert list(whole.index) == list(whole.columns) == list(frame.columns)
    np.testing.assert_array_equal(whole, whole.T)
    np.testing.assert_array_equal(np.diag(whole), 1)
    for i, j in zip(*np.triu_indices(len(KINDS), 1), strict=True):
        alone = rho(frame.iloc[:, [i, j]], margins, [TYPES[i], TYPES[j]])
        assert whole.iloc[i, j] == pytest.approx(alone.iloc[0, 1], abs=1e-12)


@either_margins
@pytest.mark.parametrize(
    "transform", [np.arcsinh, lambda x: x**3 - 5, lambda x: 1e-300 * x, lambda x: 1e300 * x]
)
def test_increasing_transforms_change_nothing(frame, transform, margins):
    np.testing.assert_array_equal(rho(transform(frame), margins), rho(frame, margins))


@either_margins
def test_sample_order_changes_nothing(frame, margins):
    shuffled = frame.sample(frac=1, random_state=1)
    np.testing.assert_allclose(rho(shuffled, margins), rho(frame, margins), rtol=0, atol=1e-10)


@either_margins
def test_variable_order_changes_nothing(frame, margins):
    backwards = rho(frame.iloc[:, ::-1], margins, TYPES[::-1]).iloc[::-1, ::-1]
    np.testing.assert_allclose(backwards, rho(frame, margins), rtol=0, atol=SAME_MAXIMUM)


def test_reversing_a_variable_flips_the_sign(frame):
    signs = np.repeat([-1, 1], len(KINDS) // 2)
    expected = rho(frame) * np.outer(signs, signs)
    np.testing.assert_allclose(rho(frame * signs), expected, rtol=0, atol=SAME_MAXIMUM)


def test_two_continuous_variables_give_the_normal_scores_correlation(frame):
    scores = stats.norm.ppf(frame.rank() / (len(frame) + 1))
    estimate = rho(frame, types=["continuous"] * len(KINDS))
    np.testing.assert_allclose(estimate, np.corrcoef(scores.T), rtol=0, atol=1e-10)


@either_margins
def test_independent_groups_give_a_block_matrix(margins):
    """The paper's Proposition 2; the tolerance is four standard errors of two binaries."""
    truth = linalg.block_diag(
        one_factor([0.9, -0.8, 0.7, 0.9]), one_factor([0.8, 0.9, -0.7, 0.6, 0.9, -0.9])
    )
    np.testing.assert_allclose(rho(sample(truth, 10_000), margins), truth, rtol=0, atol=0.065)


def test_exactly_independent_groups_give_zero(frame):
    """Proposition 2 without sampling error: every row of one group meets every row of the other."""
    crossed = frame.iloc[:20, :5].merge(frame.iloc[:20, 5:], how="cross")
    np.testing.assert_allclose(rho(crossed).iloc[:5, 5:], 0, atol=1e-6)


def estimate_pair(x, y, types, margins):
    fit = copulanet.estimate(pd.DataFrame({"x": x, "y": y}), types=types, margins=margins)
    return fit.rho.loc["x", "y"], fit.boundary.loc["x", "y"]


def assert_extreme_until_disturbed(x, y, types, margins, sign):
    """The paper's Proposition 3 is an equivalence, so one contrary sample must undo it."""
    assert estimate_pair(x, y, types, margins) == (sign, True)
    disturbed = np.concatenate([y[-1:], y[1:-1], y[:1]])
    value, boundary = estimate_pair(x, disturbed, types, margins)
    assert abs(value) < 1
    assert not boundary


@either_margins
@pytest.mark.parametrize("sign", [1, -1])
def test_monotone_continuous_variables_are_extreme(sign, margins):
    x = np.linspace(-2, 2, 60)
    assert_extreme_until_disturbed(x, np.exp(sign * x), ["continuous"] * 2, margins, sign)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("carriers", [1, 7, 30, 59])
def test_threshold_of_a_continuous_variable_is_extreme(carriers, sign):
    x, y = sign * np.linspace(-2, 2, 60), (np.arange(60) >= 60 - carriers).astype(int)
    if carriers in (1, 59):
        # A lone sample moved to the other end is a threshold again.
        assert estimate_pair(x, y, ["continuous", "discrete"], "calibrated") == (sign, True)
    else:
        assert_extreme_until_disturbed(x, y, ["continuous", "discrete"], "calibrated", sign)


@either_margins
@pytest.mark.parametrize(("table", "sign"), [((15, 20, 0, 25), 1), ((0, 25, 15, 20), -1)])
def test_nested_or_exhaustive_binaries_are_extreme(table, sign, margins):
    x, y = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], table, axis=1)
    order = np.lexsort((sign * y, x))
    assert_extreme_until_disturbed(x[order], y[order], ["discrete"] * 2, margins, sign)


def test_tied_continuous_values_on_a_cut_reach_the_boundary():
    # The middle value's score is 0, exactly on the binary variable's cut.
    frame = pd.DataFrame({"x": [0, 0, 1, 1, 2, 2], "y": [0, 0, 0, 1, 1, 1]})
    fit = copulanet.estimate(frame, ["continuous", "discrete"])
    assert fit.rho.loc["x", "y"] == 1
    assert fit.boundary.loc["x", "y"]
