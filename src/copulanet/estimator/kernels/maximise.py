"""Find the likelihood's maximum for one pair."""

import math
from typing import Any

import numpy as np

from copulanet.estimator.kernels.jit import kernel
from copulanet.estimator.kernels.quadrature import evaluate
from copulanet.estimator.kernels.series import climb_series

# theta = atanh(rho). At this limit rho is within 2e-12 of ±1.
THETA_LIMIT = 14.0
# Newton's method leaves an error of the order of the square of its last step.
LAST_STEP = 5e-5
MAX_STEPS = 80
# Log-likelihoods that differ by less than this are equal, as far as the quadrature can tell.
SAME_LIKELIHOOD = 1e-8
# For two discrete variables, a search stops going outwards once the log-likelihood is falling and
# this far below the best. Tied continuous values can hide a hill behind a valley of any depth.
HOPELESS = 3.0
SHORTEST_STRIDE = 0.2
# A maximum with less information than this (in atanh(rho)) may not be the only one.
TRUSTED_INFORMATION = 3.0
# So may any maximum from fewer samples than this.
TRUSTED_SAMPLES = 12
# And any where a continuous variable has a smaller share of distinct values than this.
TRUSTED_UNTIED = 0.9
_NEAREST_TO_ONE = 1.0 - 2.0**-53


@kernel
def maximise_points(plus: float, minus: float) -> float:
    """The estimate for two continuous variables, from the mean squares of x + y and x - y.

    The score equation is a cubic, with exactly one root on the side of the higher likelihood.
    """
    # Without the margin, rounding would choose between two equally likely signs.
    sign = 1.0 if plus > minus - 1e-13 else -1.0
    large, small = max(plus, minus) / 4.0, min(plus, minus) / 4.0
    if small < 1e-21:
        return sign
    # From this start the cubic is concave and falling down to the root, so Newton cannot overshoot.
    rho = min(1.0, large - small + math.sqrt(max(0.0, 1.0 - 2.0 * (large + small))))
    for _ in range(MAX_STEPS):
        value = rho * (1.0 - rho * rho) + large * (1.0 - rho) ** 2 - small * (1.0 + rho) ** 2
        slope = 1.0 - 3.0 * rho * rho - 2.0 * large * (1.0 - rho) - 2.0 * small * (1.0 + rho)
        if not abs(value) > 1e-14 * abs(slope):
            break
        rho -= value / slope
    return sign * min(rho, _NEAREST_TO_ONE)


@kernel
def climb(
    cells: np.ndarray,
    size: int,
    x_discrete: bool,
    parts: np.ndarray,
    theta: float,
    low: float,
    high: float,
) -> tuple[float, float, float]:
    """A maximum between `low` and `high`: its theta, log-likelihood and information."""
    value = bend = 0.0
    for _ in range(MAX_STEPS):
        value, slope, bend = evaluate(cells, size, x_discrete, theta, parts)
        step = -slope / bend if bend < 0.0 else math.copysign(1.0, slope)
        if abs(step) < LAST_STEP * min(1.0, -bend):
            return theta + step, value + 0.5 * slope * step, -bend
        if slope > 0.0:
            low = theta
        else:
            high = theta
        if high - low < 1e-8:
            break
        theta += min(max(step, -1.0), 1.0)
        if not low < theta < high:
            theta = 0.5 * (low + high)
    return theta, value, -bend


@kernel
def search(
    cells: np.ndarray,
    size: int,
    x_discrete: bool,
    parts: np.ndarray,
    at_minus_one: float,
    at_plus_one: float,
) -> float:
    """The best rho of all: walk from 0 towards each end, and climb every hill on the way.

    `at_minus_one` and `at_plus_one` are the log-likelihood's limits at the ends.
    """
    best = max(at_minus_one, at_plus_one)
    best_rho = 1.0 if at_plus_one >= at_minus_one else -1.0
    at_zero, slope_at_zero, _ = evaluate(cells, size, x_discrete, 0.0, parts)
    for sign in (1.0, -1.0):
        limit = at_plus_one if sign > 0 else at_minus_one
        inner, highest, longest = 0.0, at_zero, math.inf
        rising = sign * slope_at_zero > -SAME_LIKELIHOOD
        while inner < THETA_LIMIT:
            step = min(0.25 + 0.15 * inner, longest)
            outer = inner + step
            value, slope, _ = evaluate(cells, size, x_discrete, sign * outer, parts)
            if abs(value - limit) < SAME_LIKELIHOOD and abs(slope) < SAME_LIKELIHOOD:
                # The flat approach to the end. A last low hill may lie just before it.
                if not rising or step < SHORTEST_STRIDE:
                    break
                longest = 0.5 * step
                continue
            if rising and sign * slope <= 0.0:
                low, high = min(sign * inner, sign * outer), max(sign * inner, sign * outer)
                theta, peak, _ = climb(cells, size, x_discrete, parts, (low + high) / 2, low, high)
                if peak > best + SAME_LIKELIHOOD:
                    best, best_rho = peak, math.tanh(theta)
            inner, rising, highest = outer, sign * slope > 0.0, max(highest, value)
            if x_discrete and not rising and max(value, limit) < max(best, highest) - HOPELESS:
                break
    return best_rho


@kernel
def best_of_cells(
    scratch: Any,
    size: int,
    x_discrete: bool,
    limits: tuple[float, float],
    rho: float,
    rough: bool,
    n: float,
    points: float,
    one_hill: bool,
) -> float:
    """The estimate from a pair's cells, by the cheapest route that can vouch for it.

    `limits` are the log-likelihood's at ±1, and `points` counts the distinct continuous values.
    """
    cells, parts = scratch.cells, scratch.parts
    if max(limits) == -math.inf:
        tables = scratch.tables
        rho, information, _ = climb_series(tables[0], tables[1], cells, size, rho, rough, n, (0, 0))
        if math.isnan(information):
            theta, _, information = climb(
                cells, size, x_discrete, parts, math.atanh(rho), -THETA_LIMIT, THETA_LIMIT
            )
            rho = math.tanh(theta)
        plenty = n >= TRUSTED_SAMPLES and points >= TRUSTED_UNTIED * n
        if one_hill or (plenty and information > TRUSTED_INFORMATION):
            return rho
    return search(cells, size, x_discrete, parts, limits[0], limits[1])
