"""Describe the intervals that a variable's samples become, given covariates."""

import numpy as np

from copulanet.estimator.kernels.jit import entry, inlined
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    if_less,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
)
from copulanet.estimator.kernels.normal import PEAK_DENSITY, exp, mills
from copulanet.estimator.kernels.placed import BELOW, CHANCE, JUMP, LOWER, RARE, SCORE, UPPER, USED


@inlined
def _density_and_tail(z: Lanes) -> tuple[Lanes, Lanes]:
    """The tail is the smaller one. The cube keeps both above 0 for as long as floats can."""
    root = exp(-z * z * (1 / 6))
    density = PEAK_DENSITY * root * root * root
    return density, density * mills(absolute(z))


@entry
def fill_chances(placed: np.ndarray, n: int) -> None:
    """Fill CHANCE, SCORE and BELOW from the intervals' ends."""
    for v in range(placed.shape[0]):
        for s in range(0, n, WIDTH):
            a, b = load(placed, (v, LOWER, s)), load(placed, (v, UPPER, s))
            (at_a, a_tail), (at_b, b_tail) = _density_and_tail(a), _density_and_tail(b)
            chance = if_less(a * b, 0.0, 1.0 - a_tail - b_tail, absolute(a_tail - b_tail))
            chance = maximum(chance, 1e-250)
            store(placed, (v, CHANCE, s), chance)
            store(placed, (v, SCORE, s), (at_a - at_b) / chance * load(placed, (v, USED, s)))
            store(placed, (v, BELOW, s), if_less(a, 0.0, a_tail, 1.0 - a_tail))


@entry
def fill_two_values(cuts: np.ndarray, shifts: np.ndarray, placed: np.ndarray) -> None:
    """For each sample, the two-valued variable that has its residual's variance and skewness:
    the chance of the rarer value, and its distance from the other. It is exact for a mutation."""
    for s in range(0, shifts.size, WIDTH):
        variance = third = density_before = below_before = spread(0.0)
        for k in range(cuts.size + 1):
            density, below = spread(0.0), spread(1.0)
            if k < cuts.size:
                z = minimum(maximum(cuts[k] - load(shifts, (s,)), -8.0), 8.0)
                density, tail = _density_and_tail(z)
                below = if_less(z, 0.0, tail, 1.0 - tail)
            chance = maximum(below - below_before, 1e-16)
            mean = (density_before - density) / chance
            variance += chance * mean * mean
            third += chance * mean * mean * mean
            density_before, below_before = density, below
        skewness = third / (variance * sqrt(variance))
        root, used = sqrt(skewness * skewness + 4.0), load(placed, (USED, s))
        store(placed, (RARE, s), 2.0 / (root * (root + absolute(skewness))))
        store(placed, (JUMP, s), if_less(skewness, 0.0, -used, used) * sqrt(variance) * root)
