"""The estimate is the global maximum of the exact likelihood, by the slow reference."""

import itertools

import numpy as np
import pandas as pd
import pytest
import reference

import copulanet

TOLERANCE = 1e-6
C, D = "continuous", "discrete"
PAIRS = [
    ("continuous", "continuous"),
    ("continuous", "count"),
    ("binary", "continuous"),
    ("count", "count"),
    ("ordinal", "binary"),
]

pytestmark = pytest.mark.parametrize("margins", reference.MARGINS)


def check(x, y, types, margins):
    fit = copulanet.estimate(pd.DataFrame({"x": x, "y": y}), types=list(types), margins=margins)
    rho = fit.rho.loc["x", "y"]
    expected = reference.Pair(x, y, types, margins).maximisers()
    sample = f"x={np.asarray(x).tolist()}, y={np.asarray(y).tolist()}" if len(x) <= 30 else ""
    message = f"{rho} is not among {expected}: {types} {sample}"
    close = [value for value in expected if abs(value - rho) <= TOLERANCE]
    assert close, message
    assert (abs(rho) == 1) in {abs(value) == 1 for value in close}, message
    assert fit.boundary.loc["x", "y"] == (abs(rho) == 1)


def types_of(kinds):
    return [reference.type_of(kind) for kind in kinds]


@pytest.mark.parametrize("kinds", PAIRS, ids="-".join)
@pytest.mark.parametrize("rho", [-0.9999, -0.9, -0.6, 0.0, 0.3, 0.7, 0.99, 0.9999])
def test_any_correlation(rho, kinds, margins):
    check(*reference.draw(np.random.default_rng(2), 250, rho, kinds), types_of(kinds), margins)


@pytest.mark.parametrize("kinds", [*PAIRS, ("inflated", "ordinal")], ids="-".join)
@pytest.mark.parametrize("n", [5, 6, 8, 12, 20])
def test_small_samples(n, kinds, margins):
    rng = np.random.default_rng(n)
    for rho in (-0.95, -0.5, 0.0, 0.5, 0.95):
        check(*reference.draw(rng, n, rho, kinds), types_of(kinds), margins)


@pytest.mark.parametrize(
    ("kinds", "rho"),
    [
        (("continuous", "continuous"), 0.9999),
        (("continuous", "count"), 0.4),
        (("binary", "continuous"), -0.9999),
        (("ordinal", "binary"), 0.8),
        (("count", "ordinal"), -0.1),
        (("count", "count"), 0.999),
    ],
    ids=str,
)
def test_a_hundred_thousand_samples(kinds, rho, margins):
    check(*reference.draw(np.random.default_rng(3), 100_000, rho, kinds), types_of(kinds), margins)


@pytest.mark.parametrize("types", [(C, C), (C, D), (D, D)], ids="-".join)
def test_orderings_of_five_samples(types, margins):
    """With so few samples the scores are too narrow, and the likelihood can have two modes."""
    x = np.arange(5.0)
    for y in list(itertools.permutations(x))[:: 1 if types == (C, C) else 5]:
        check(x, np.array(y), types, margins)


@pytest.mark.parametrize(
    ("x", "y", "types"),
    [
        ([0, 0, 2, 2, 2, 3], [0, 2, 0, 0, 0, 1], (C, C)),  # heterocop: -0.43 and 0.60
        ([1, 1, 1, 3, 3], [0, 2, 6, 1, 3], (C, C)),  # heterocop: a tie at ±0.42
        ([0, 0, 0, 1, 3], [0, 1, 1, 1, 1], (C, D)),  # calibrated: 0.86 and 0.99
        ([0, 0, 0, 1, 3], [0, 0, 1, 0, 0], (C, D)),  # its mirror image
        ([0, 2, 2, 3, 3], [2, 0, 1, 0, 0], (C, D)),  # heterocop: -0.99 and the boundary
        ([0, 1, 2, 3, 4], [0, 0, 2, 2, 2], (C, D)),  # heterocop: 0.99 and the boundary
        ([0, 0, 0, 1, 1, 1, 3], [1, 1, 1, 0, 1, 1, 0], (C, D)),
    ],
)
def test_likelihoods_with_several_maxima(x, y, types, margins):
    check(x, y, types, margins)


@pytest.mark.parametrize("types", [(C, C), (C, D), (D, D)], ids="-".join)
@pytest.mark.parametrize("rho", [0.5, -0.95, 0.9999])
@pytest.mark.parametrize("n", [100, 1200])
def test_outlier_in_the_opposite_corner(n, rho, types, margins):
    x, y = reference.draw(np.random.default_rng(4), n, rho, [C, C])
    y[x.argmax()] = -np.sign(rho) * 1e3
    check(x, y, types, margins)


@pytest.mark.parametrize("type_", [C, D])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("n", [10, 250, 1200])
def test_one_swap_from_perfect(n, sign, type_, margins):
    x = np.arange(float(n))
    y = sign * x
    y[[n // 3, n // 3 + 1]] = y[[n // 3 + 1, n // 3]]
    check(x, y, (type_, D), margins)


@pytest.mark.parametrize("partner", ["continuous", "count", "ordinal", "binary"])
@pytest.mark.parametrize("rank", [0, 1, 2000, 4990, 4998, 4999])
def test_one_carrier_in_five_thousand(rank, partner, margins):
    x = reference.observe(np.sort(np.random.default_rng(5).standard_normal(5000)), partner)
    check(x, (np.arange(5000) == rank).astype(float), (reference.type_of(partner), D), margins)


@pytest.mark.parametrize(
    "table",
    [
        (4997, 1, 1, 1),
        (4998, 1, 1, 0),
        (4999, 0, 0, 1),
        (49_999, 1, 1, 49_999),
        (1, 49_999, 49_999, 1),
        (213, 0, 35, 2),
        (0, 3, 4, 5),
        (1, 3, 4, 0),
        (0, 4, 4, 0),
        (2, 2, 2, 2),
    ],
    ids=str,
)
def test_extreme_two_by_two_tables(table, margins):
    x, y = np.repeat([[0.0, 0, 1, 1], [0, 1, 0, 1]], table, axis=1)
    check(x, y, (D, D), margins)


@pytest.mark.parametrize("types", [(C, C), (C, D), (D, D)], ids="-".join)
@pytest.mark.parametrize("rho", [-0.97, -0.3, 0.1, 0.8])
@pytest.mark.parametrize("kinds", [("ordinal", "binary"), ("inflated", "inflated")], ids="-".join)
def test_heavy_ties_and_zero_inflation_under_either_type(kinds, rho, types, margins):
    check(*reference.draw(np.random.default_rng(6), 200, rho, kinds), types, margins)


@pytest.mark.parametrize("types", [(C, C), (C, D), (D, D)], ids="-".join)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("levels", [2, 4, 24])
def test_monotone_data(levels, sign, types, margins):
    x = np.arange(24.0)
    check(x, sign * (x * levels // 24), types, margins)
