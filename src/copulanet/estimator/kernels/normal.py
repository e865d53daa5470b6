"""Exponential, logarithm and the normal distribution on lanes, to about 1e-14.

The C library's versions take one number at a time, and would cost most of a pair's time.
"""

import math

import numpy as np
from scipy.special import erfcx

from copulanet.estimator.kernels.jit import inlined
from copulanet.estimator.kernels.lanes import (
    Lanes,
    binary_exponent,
    if_less,
    maximum,
    minimum,
    nearest_whole,
    polynomial,
    power_of_two,
    sqrt,
)

# Stands for an infinite end of an interval: the density there is exactly 0, and 0·FAR is not NaN.
FAR = 40.0
PEAK_DENSITY = 1 / math.sqrt(2 * math.pi)
# Below this, exp gives 0, which keeps products clear of slow subnormal numbers.
_UNDERFLOW = -230.0
_LOG_2 = math.log(2)
_MILLS_CENTRE = 5.0


def _mills_coefficients() -> np.ndarray:
    """(x + c)·mills(x) is a smooth function of t = (x - c)/(x + c) on [-1, 1]."""

    def smooth(t: np.ndarray) -> np.ndarray:
        x = _MILLS_CENTRE * (1 + t) / (1 - t)
        return (x + _MILLS_CENTRE) * math.sqrt(math.pi / 2) * erfcx(x / math.sqrt(2))

    nodes = np.polynomial.chebyshev.chebpts1(60)
    return np.polynomial.chebyshev.cheb2poly(
        np.polynomial.chebyshev.chebfit(nodes, smooth(nodes), 21)
    )


_exp_near_zero = polynomial(1 / math.factorial(k) for k in range(13))
_atanh_ratio = polynomial(1 / (2 * k + 1) for k in range(10))
_scaled_mills = polynomial(_mills_coefficients())
# Abramowitz and Stegun 26.2.23, good to 4.5e-4.
_guess_numerator = polynomial([2.515517, 0.802853, 0.010328])
_guess_denominator = polynomial([1.0, 1.432788, 0.189269, 0.001308])


@inlined
def exp(x: Lanes) -> Lanes:
    clipped = maximum(x, _UNDERFLOW)
    doublings = nearest_whole(clipped * (1 / _LOG_2))
    value = _exp_near_zero(clipped - doublings * _LOG_2) * power_of_two(doublings)
    return if_less(x, _UNDERFLOW, 0.0, value)


@inlined
def log(x: Lanes) -> Lanes:
    doublings = binary_exponent(x * math.sqrt(2.0))
    mantissa = x * power_of_two(-doublings)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return doublings * _LOG_2 + 2.0 * ratio * _atanh_ratio(ratio * ratio)


@inlined
def density(x: Lanes) -> Lanes:
    return PEAK_DENSITY * exp(-0.5 * x * x)


@inlined
def mills(x: Lanes) -> Lanes:
    """The upper tail over the density, for x ≥ 0."""
    inverse = 1.0 / (x + _MILLS_CENTRE)
    return inverse * _scaled_mills((x - _MILLS_CENTRE) * inverse)


@inlined
def quantile(part: Lanes, whole: float) -> Lanes:
    """Φ⁻¹(part / whole), exactly antisymmetric about one half."""
    rest = whole - part
    nearer = minimum(part, rest)
    tail = maximum(nearer, 0.25) / whole
    t = sqrt(-2.0 * log(tail))
    x = t - _guess_numerator(t) / _guess_denominator(t)
    # Taylor's series of the inverse, in the guess's error.
    u = mills(x) - tail * (1 / PEAK_DENSITY) * exp(0.5 * x * x)
    cubic = (2.0 * x * x + 1.0) * (1 / 6) + u * x * (6.0 * x * x + 7.0) * (1 / 24)
    x = if_less(nearer, 0.25, FAR, x + u * (1.0 + u * (0.5 * x + u * cubic)))
    return if_less(part, rest, -x, if_less(rest, part, x, 0.0))
