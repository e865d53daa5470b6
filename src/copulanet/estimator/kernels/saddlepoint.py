"""The score's null distribution given covariates, where one variable is mostly one value.

Given x's scores, the statistic is a sum of independent two-valued terms, each with its sample's own
chance. Its tails are Barndorff-Nielsen's saddlepoint approximation.
"""

import math

import numpy as np

from copulanet.estimator.kernels.cells import WEIGHT, X, Y
from copulanet.estimator.kernels.jit import kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    absolute,
    binary_exponent,
    if_less,
    load,
    maximum,
    power_of_two,
    smallest,
    spread,
    total,
)
from copulanet.estimator.kernels.nodes import LAST_COEFFICIENTS, NODES
from copulanet.estimator.kernels.normal import exp, log
from copulanet.estimator.kernels.placed import JUMP, RARE, SCORE
from copulanet.estimator.kernels.significance import log_normal_tail

MAX_STEPS = 40
# In standard deviations of the tilted sum.
CLOSE_ENOUGH = 0.05
LARGEST_EXPONENT = 200.0
# The most that summing over nodes may change a p-value, as a share of it.
NODE_TOLERANCE = 1e-6


@kernel
def _tilted_on_nodes(
    cells: np.ndarray, full: int, size: int, t: float
) -> tuple[float, float, float]:
    """As `_tilted`, from `nodes.list_jumps`; NaN where the nodes are too few to follow it."""
    value = mean = variance = samples = last = before_last = spread(0.0)
    error = 0.0
    for s in range(0, size, WIDTH):
        jump, rare, weight = load(cells, (X, s)), load(cells, (Y, s)), load(cells, (WEIGHT, s))
        raised = rare * exp(t * jump)
        whole = 1.0 - rare + raised
        chance, own = raised / whole, log(whole) - t * jump * rare
        value += weight * own
        mean += weight * jump * (chance - rare)
        variance += weight * jump * jump * chance * (1.0 - chance)
        samples += weight
        before_last += own * load(LAST_COEFFICIENTS, (0, s % NODES))
        last += own * load(LAST_COEFFICIENTS, (1, s % NODES))
        if s < full and (s + WIDTH) % NODES == 0:
            error += total(samples) * (abs(total(last)) + abs(total(before_last)))
            samples = last = before_last = spread(0.0)
    sound = size > 0 and error < NODE_TOLERANCE
    return total(value) if sound else math.nan, total(mean), total(variance)


@kernel
def _tilted(x: np.ndarray, y: np.ndarray, n: int, t: float) -> tuple[float, float, float]:
    """The cumulant generating function and two derivatives."""
    linear = doublings = mean = variance = spread(0.0)
    product = spread(1.0)
    for s in range(0, n, WIDTH):
        jump, rare = load(x, (SCORE, s)) * load(y, (JUMP, s)), load(y, (RARE, s))
        raised = rare * exp(t * jump)
        whole = 1.0 - rare + raised
        chance = raised / whole
        # One log of a product serves for all, with the product's exponent kept apart.
        product = product * whole
        exponent = binary_exponent(product)
        product, doublings = product * power_of_two(-exponent), doublings + exponent
        linear += jump * rare
        mean += jump * (chance - rare)
        variance += jump * jump * chance * (1.0 - chance)
    value = log(product) + doublings * math.log(2.0) - t * linear
    return total(value), total(mean), total(variance)


@kernel
def log_tails(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    score: float,
    variance: float,
    cells: np.ndarray,
    listed: tuple[int, int],
) -> float:
    """The log of the chance of a score at least this far from 0, on either side.

    `cells` and `listed` are from `nodes.list_jumps`.
    """
    top = bottom = third = largest = spread(0.0)
    for s in range(0, n, WIDTH):
        jump, rare = load(x, (SCORE, s)) * load(y, (JUMP, s)), load(y, (RARE, s))
        top += jump * (if_less(0.0, jump, 1.0, 0.0) - rare)
        bottom += jump * (rare - if_less(jump, 0.0, 1.0, 0.0))
        third += jump * jump * jump * rare * (1.0 - rare) * (1.0 - 2.0 * rare)
        largest = maximum(largest, absolute(jump))
    result = -1e300
    for sign in (1.0, -1.0):
        reach = total(top if sign > 0 else bottom)
        if abs(score) > reach and sign * score < 0:
            continue
        target, skew = min(abs(score), 0.999 * reach), max(sign * total(third) / variance, 1e-6)
        low, high = 0.0, LARGEST_EXPONENT / -smallest(-largest)
        # The saddlepoint of the Poisson sum that has the same variance and skewness.
        t = min(math.log1p(skew * target / variance) / skew, 0.5 * high)
        square = curved = 0.0
        for _ in range(MAX_STEPS):
            value, mean, curvature = _tilted_on_nodes(cells, listed[0], listed[1], sign * t)
            if math.isnan(value):
                value, mean, curvature = _tilted(x, y, n, sign * t)
            short = target - sign * mean
            square, curved = 2.0 * (t * target - value), t * math.sqrt(curvature)
            if short * short < CLOSE_ENOUGH**2 * curvature:
                square += short * short / curvature
                break
            low, high = (t, high) if short > 0 else (low, t)
            t = min(t + short / curvature, 3.0 * t)
            t = t if low < t < high else 0.5 * (low + high)
        root = math.sqrt(max(square, 1e-12))
        # At the end of its range the sum has one outcome left, and no curvature.
        z = root + math.log(max(curved, min(root, 1.0)) / root) / root
        tail = smallest(log_normal_tail(spread(z)))
        result = max(result, tail) + math.log1p(math.exp(-abs(result - tail)))
    return min(result, 0.0)
