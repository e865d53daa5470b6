"""Mehler's series, used only where its error bound allows.

Relative to independence, an observation's likelihood is Σ_k rho^k·t_k[x]·t_k[y], where t_k is the
normalised Hermite polynomial at a point, or its mean over an interval. A table holds
[block of lanes, k, lane]; its row k = 0 holds a bound on every |t_k| that a sum leaves out.
That follows from Indritz's form of Cramér's inequality: at a point z, |t_k| ≤ exp(z²/4).
"""

import math

import numpy as np

from copulanet.estimator.kernels.cells import WEIGHT, X, Y, padded
from copulanet.estimator.kernels.jit import inlined, kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    absolute,
    if_less,
    load,
    maximum,
    minimum,
    smallest,
    spread,
    store,
    total,
)
from copulanet.estimator.kernels.normal import PEAK_DENSITY, exp

MAX_TERMS = 64
MIN_TERMS = 4
# The most that truncation and rounding may move an estimate.
TOLERANCE = 2e-7
# Halley's method leaves an error of the order of the cube of its last step.
LAST_STEP = 2e-3
MAX_STEPS = 8
_ROOT = np.sqrt(np.arange(MAX_TERMS + 2.0))
_INVERSE_ROOT_FACTORIAL = 1 / np.cumprod(np.maximum(_ROOT, 1))


@kernel
def fill_table(
    table: np.ndarray, weights: np.ndarray, rows: np.ndarray, size: int, terms: int, first: int = 0
) -> None:
    """Tabulate t_1 … t_terms for one side of the cells. Padding gets zeros, so it adds nothing."""
    for block in range(first // WIDTH, padded(size) // WIDTH):
        used = if_less(0.0, absolute(load(weights, (block * WIDTH,))), 1.0, 0.0)
        a, b = load(rows, (0, block * WIDTH)), load(rows, (1, block * WIDTH))
        root_a, root_b = exp(-0.25 * a * a), exp(-0.25 * b * b)
        bound = used / maximum(minimum(root_a, root_b), 1e-100)
        scale = used * PEAK_DENSITY / maximum(load(rows, (2, block * WIDTH)), 1e-200)
        of_interval = minimum(bound, (root_a + root_b) * scale * (1 / _ROOT[MIN_TERMS + 1]))
        store(table, (block, 0, 0), if_less(a, b, of_interval, bound))
        # An interval's mean of He_k is a difference of density·He_(k-1); a point is a degree ahead.
        at_a = if_less(a, b, root_a * root_a * scale, used * a)
        at_b = if_less(a, b, root_b * root_b * scale, 0.0)
        before_a, before_b = if_less(a, b, 0.0, used), spread(0.0)
        degree = if_less(a, b, 0.0, 1.0)
        for k in range(1, terms + 1):
            store(table, (block, k, 0), (at_a - at_b) * _INVERSE_ROOT_FACTORIAL[k])
            at_a, before_a = a * at_a - degree * before_a, at_a
            at_b, before_b = b * at_b - degree * before_b, at_b
            degree += 1.0


@inlined
def derivatives(
    x: np.ndarray, y: np.ndarray, weights: np.ndarray, blocks: int, terms: int, rho: float
) -> tuple[float, float, float, float]:
    """Three derivatives of the log-likelihood, and how much the first magnifies an error."""
    first = second = third = exposure = spread(0.0)
    least = spread(1.0)
    for block in range(blocks):
        p0 = load(x, (block, terms, 0)) * load(y, (block, terms, 0))
        p1 = p2 = p3 = spread(0.0)
        for k in range(terms - 1, 0, -1):
            term = load(x, (block, k, 0)) * load(y, (block, k, 0))
            p3, p2, p1, p0 = p3 * rho + p2, p2 * rho + p1, p1 * rho + p0, p0 * rho + term
        p3, p2, p1, p0 = p3 * rho + p2, p2 * rho + p1, p1 * rho + p0, p0 * rho + 1.0
        least = minimum(least, p0)
        weight, inverse = load(weights, (block * WIDTH,)), 1.0 / p0
        slope, bend = p1 * inverse, 2.0 * p2 * inverse
        first += weight * slope
        second += weight * (bend - slope * slope)
        third += weight * (6.0 * p3 * inverse + slope * (2.0 * slope * slope - 3.0 * bend))
        bound = absolute(weight) * load(x, (block, 0, 0)) * load(y, (block, 0, 0))
        exposure += bound * inverse * (1.0 + absolute(slope) * (1 / (MIN_TERMS + 1)))
    magnified = total(exposure) if smallest(least) > 0.0 else math.inf
    return total(first), total(second), total(third), magnified


@kernel
def climb_series(
    x: np.ndarray,
    y: np.ndarray,
    cells: np.ndarray,
    size: int,
    rho: float,
    rough: bool,
    n: float,
    ready: tuple[int, int],
) -> tuple[float, float, int]:
    """Climb from `rho` to a maximum; return it, its information (in atanh(rho)) and the terms.

    The information is NaN where the series cannot vouch for the maximum. x and y are room for
    the tables of `cells`; `ready` says for how many cells and terms they are filled already.
    A `rough` start gets a cheap first step.
    """
    blocks = padded(size) // WIDTH
    weights = cells[WEIGHT]
    wanted = 1e-3 if rough else TOLERANCE
    doubt, filled = 8.0, 0
    for _ in range(MAX_STEPS):
        distance = 1.0 - abs(rho)
        allowed = wanted * distance * distance / doubt
        terms, power = MIN_TERMS, abs(rho) ** MIN_TERMS
        while terms <= MAX_TERMS and (terms + 1) * power > allowed:
            terms += 1
            power *= abs(rho)
        if terms > MAX_TERMS:
            break
        if terms > filled:
            filled, start = min(terms + 2, MAX_TERMS), 0
            if ready[0] and terms <= ready[1]:
                filled, start = ready[1], ready[0]
            fill_table(x, weights, cells[X:], size, filled, start)
            fill_table(y, weights, cells[Y:], size, filled, start)
        first, second, third, exposure = derivatives(x, y, weights, blocks, terms, rho)
        # Bounds the omitted terms of a likelihood and of its slope, and the tables' rounding.
        omitted = ((terms + 1) * power + 1e-16 * n) / (distance * distance)
        if not (second < 0.0 and exposure * omitted < 0.1 * max(1.0, wanted * n * 10.0)):
            if wanted == TOLERANCE:
                break
            wanted = TOLERANCE
            continue
        doubt = 1.2 * exposure / -second
        step = -first / second
        curving = 0.5 * step * third / second
        step = step / (1.0 + max(curving, -0.5))
        settled = abs(step) < LAST_STEP * distance and abs(curving) < 2.0 * LAST_STEP
        if settled and exposure * omitted < -second * TOLERANCE:
            return rho + step, -second * (1.0 - rho * rho) ** 2, terms
        rho += min(max(step, -0.5 * (1.0 + rho)), 0.5 * (1.0 - rho))
        wanted = TOLERANCE
    return rho, math.nan, 0
