"""The likelihood of the samples whose intervals are short, from their moments.

With α = rho/(1 - rho²), β = α·rho/2 and Q = α·x·y - β·(x² + y²), a sample's log-likelihood is
log E[exp Q] - log(1 - rho²)/2, for independent normals x and y cut to its intervals. Where both
are narrow, E[Q] + Var[Q]/2 serves, and its sums over samples hold for every rho. They are matrix
products, but for the terms in one variable alone: those are totals, less the other's few wide
samples. A medium interval adds the leading terms of the next two cumulants, sample by sample.
"""

import math

import numpy as np

from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    if_less,
    load,
    maximum,
    spread,
    sqrt,
    store,
    total,
)
from copulanet.estimator.kernels.placed import LOWER, SCORE, UPPER, USED, VARIANCE

# The limits set only the speed: the bounds guard the result. A narrow interval has less variance
# than NARROW. A wide one has a width × max(|mean|, FLAT) of WIDE or more.
NARROW, WIDE, FLAT = 7e-4, 0.66, 2.4
# What a medium sample costs, as a share of a wide one.
MEDIUM_COST = 0.25
# Matrix product k runs over the features MOMENTS[k] … MOMENTS[k + 1].
CROSS, CROSS_VARIANCE, COVARIANCE, REMAINDER = range(4)
MOMENTS = (0, 1, 3, 5, 7)


@inlined
def _moments(placed: np.ndarray, s: int) -> tuple[Lanes, Lanes, Lanes]:
    """1, the mean and the variance of a variable's samples; 0 for those wide or missing."""
    variance = load(placed, (VARIANCE, s))
    one = if_less(variance, 0.0, 0.0, 1.0)
    return one, one * load(placed, (SCORE, s)), one * variance


@entry
def fill_variances(placed: np.ndarray, n: int, saved: np.ndarray, remainder: np.ndarray) -> None:
    """Fill each variable's VARIANCE; the work `saved`, in wide samples; and its own part of the
    `remainder` that `narrow_error` takes."""
    for v in range(placed.shape[0]):
        own, count, rest = placed[v], spread(0.0), spread(0.0)
        for s in range(0, n, WIDTH):
            width, mean = load(own, (UPPER, s)) - load(own, (LOWER, s)), load(own, (SCORE, s))
            one = if_less(width * maximum(absolute(mean), FLAT), WIDE, load(own, (USED, s)), 0.0)
            square, tilt = width * width, mean * mean
            last = square * (tilt * (tilt * (1 / 504) - 1 / 280) + 1 / 2520)
            variance = square * (1 / 12) * (1.0 - square * (tilt * 0.05 + 1 / 30 - last))
            store(own, (VARIANCE, s), if_less(0.0, one, variance, -1.0))
            one, mean, variance = _moments(own, s)
            count += if_less(variance, NARROW, one, 1.0 - MEDIUM_COST)
            left_out = variance * variance * (1.0 + tilt * tilt)
            rest += if_less(variance, NARROW, left_out, 0.0)
        saved[v], remainder[v] = total(count), total(rest)


@entry
def fill_moments(
    placed: np.ndarray, chosen: np.ndarray, first: int, left: bool, features: np.ndarray
) -> None:
    """The features of MOMENTS for the `chosen` variables, from the `first` sample on."""
    a, b = (0, 1) if left else (1, 0)
    for v in range(chosen.size):
        for s in range(0, features.shape[2], WIDTH):
            _, mean, variance = _moments(placed[chosen[v]], first + s)
            square = mean * mean
            store(features, (v, 0, s), mean)
            store(features, (v, 1 + a, s), variance)
            store(features, (v, 1 + b, s), square if left else square + variance)
            store(features, (v, 3 + a, s), mean * variance * (2.0 + 1.2 * variance))
            store(features, (v, 3 + b, s), mean)
            store(features, (v, 5 + a, s), if_less(variance, NARROW, variance * variance, 0.0))
            store(features, (v, 5 + b, s), square * square)


@inlined
def own_terms(mean: Lanes, variance: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """One variable's half of a sample's count; and the mean and the variance of its square."""
    one = if_less(variance, 0.0, 0.0, 1.0)
    square, variance = one * mean * mean, one * variance
    return (
        0.5 * one,
        square + variance,
        variance * (square * (4.0 + 4.8 * variance) + 0.8 * variance),
    )


@inlined
def _coefficients(rho: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """1/(1 - rho²); α and β; and their derivatives."""
    u = 1.0 / (1.0 - rho * rho)
    a0 = rho * u
    return u, a0, 0.5 * rho * a0, u * (2.0 * u - 1.0), a0 * u


@inlined
def moment_derivatives(
    sums: np.ndarray, i: int, j: int, own: tuple[Lanes, Lanes, Lanes], rho: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Three derivatives of the log-likelihood, from the products and the sums of `own_terms`."""
    u, a0, b0, a1, b1 = _coefficients(rho)
    a2, b2 = (8.0 * u - 2.0) * b1, a1 * u + 2.0 * a0 * b1
    a3, b3 = 16.0 * b1 * b1 + (8.0 * u - 2.0) * b2, a2 * u + 4.0 * a1 * b1 + 2.0 * a0 * b2
    n, squares, e = own
    c, d = load(sums, (CROSS_VARIANCE, i, j)), load(sums, (COVARIANCE, i, j))
    by_a = load(sums, (CROSS, i, j)) + a0 * c - b0 * d
    by_b = b0 * e - a0 * d - squares
    first = n * a0 + a1 * by_a + b1 * by_b
    second = n * a1 + a2 * by_a + b2 * by_b + a1 * a1 * c - 2.0 * a1 * b1 * d + b1 * b1 * e
    third = n * a2 + a3 * by_a + b3 * by_b
    third += 3.0 * (a1 * a2 * c - (a2 * b1 + a1 * b2) * d + b1 * b2 * e)
    return first, second, third


@inlined
def narrow_error(remainder: Lanes, rho: Lanes) -> Lanes:
    """Bounds what the leading terms of the narrow samples' third and fourth cumulants add to the
    slope: a function of rho, times the `remainder` Σ (var(x)² + var(y)²)·(1 + x⁴ + y⁴)."""
    _, a0, b0, a1, b1 = _coefficients(absolute(rho))
    # Q's slope in x or y is at most g·√(x² + y²), and changes with rho by at most h·√(x² + y²).
    g, h = a0 * sqrt(1.0 + rho * rho), sqrt(a1 * a1 + 4.0 * b1 * b1)
    quartic = g * g * h * (0.6 + 0.2 * g)
    quadratic = g * (g * (0.4 * b1 + 0.5 * a1) + h * (0.8 * b0 + a0))
    return (2.0 * quartic + math.sqrt(0.5) * quadratic) * remainder


@inlined
def factors_of(rho: Lanes) -> tuple[Lanes, ...]:
    """What `correction` needs of rho."""
    u, a0, _, a1, _ = _coefficients(rho)
    cube, growth, square = a0 * a0 * a0, 3.0 * a0 * a0 * a1, rho * rho
    k1, k2 = 0.4 * rho * cube, -0.2 * (cube + rho * growth)
    k3, k4 = 0.2 * (growth + a0 * cube), -0.2 * cube * a1
    # tests/estimator/test_routes.py holds this factor of the bound against quadrature.
    most = (0.001 * absolute(rho) + square * (0.02 + 0.25 * square)) * (u * u) * (u * u)
    return u, cube, growth, k1, k2, k3, k4, most


@inlined
def correction(
    x: Lanes, variance: Lanes, y: Lanes, shared: Lanes, rho: Lanes, factors: tuple[Lanes, ...]
) -> tuple[Lanes, Lanes]:
    """What the next two cumulants add to a sample's slope, from x's side, and a bound on the rest.

    With g = α·(y - rho·x) and h = α·(x - rho·y) at the means, they add to the log-likelihood
    var(x)²·g²·(x·g/5 - 2β/5 - g²/20) + α·g·h·`shared`, which is var(x)·var(y) or a part of it.
    The bound is a multiple of var(x)³·(2 + distance²)³, by Mahalanobis' distance.
    """
    u, cube, growth, k1, k2, k3, k4, most = factors
    e, f, square = y - rho * x, x - rho * y, variance * variance
    own = ((k4 * e + k3 * x) * e + (k2 - cube * (0.6 * x * x))) * e + k1 * x
    both = e * (growth * f - cube * y) - cube * x * f
    distance = (u * e * e + (x * x + 2.0)) * variance
    return square * e * own + shared * both, most * distance * (distance * distance)


@kernel
def correct_all(x: np.ndarray, y: np.ndarray, n: int, rho: float) -> tuple[float, float]:
    """The corrections of one pair's narrow and medium samples alike. A lane is a sample."""
    factors, slope, bound = factors_of(spread(rho)), spread(0.0), spread(0.0)
    for s in range(0, n, WIDTH):
        x_used, x_mean, x_variance = _moments(x, s)
        y_used, y_mean, y_variance = _moments(y, s)
        first = correction(x_mean, x_variance, y_mean, x_variance * y_variance, rho, factors)
        second = correction(y_mean, y_variance, x_mean, 0.0, rho, factors)
        slope += x_used * y_used * (first[0] + second[0])
        bound += x_used * y_used * (first[1] + second[1])
    return total(slope), total(bound)


@inlined
def correction_drift(correction: Lanes, rho: Lanes, step: Lanes) -> Lanes:
    """About how far a step moves the correction, whose terms grow no faster than α³·α' does."""
    size = maximum(absolute(rho), 0.01)
    return absolute(correction * step) * (3.0 / size + 12.0 * size / (1.0 - size * size))
