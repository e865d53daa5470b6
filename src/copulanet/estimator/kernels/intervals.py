"""95% intervals: the likelihood-ratio set, widened for what estimating the margins adds."""

import math

import numpy as np

from copulanet.estimator.kernels.cells import (
    BASE_SLOPE,
    PULL,
    SPARE,
    WEIGHT,
    X_LEVEL,
    Y_LEVEL,
    X,
    Y,
    limit_at_boundary,
    locate,
)
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, maximum, store
from copulanet.estimator.kernels.margins import LATENT_SQUARE, SAMPLES, SCORE_SQUARE, SUMMARY
from copulanet.estimator.kernels.maximise import THETA_LIMIT
from copulanet.estimator.kernels.normal import density
from copulanet.estimator.kernels.pairs import Scratch, Variables, tabulate_pair
from copulanet.estimator.kernels.quadrature import evaluate

Z_95 = 1.959963984540054
# Fisher's z interval serves where ties hide less than this share of the residual variance.
# Up to here its width is within a few percent of the likelihood's, at a hundredth of the cost.
NEARLY_CONTINUOUS = 0.3
NUDGE = 1e-5
# The error that remains is of the order of this share's square.
LAST_STEP_SHARE = 0.01
MAX_STEPS = 60


@kernel
def _margin_variance(
    keys: np.ndarray,
    cells: np.ndarray,
    size: int,
    x_discrete: bool,
    theta: float,
    n: float,
    most_levels: int,
    parts: np.ndarray,
) -> float:
    """The variance that estimated margins add to the score (Genest, Ghoudi and Rivest, 1995).

    A sample raises every latent position above its level by 1/(n·density). Each position's effect
    on the score comes from nudging it. Needs cells[SPARE] from `evaluate` at theta.
    """
    for start in range(0, size, WIDTH):
        store(cells, (BASE_SLOPE, start), load(cells, (SPARE, start)))
    for side, row in ((X_LEVEL, X), (Y_LEVEL, Y)):
        pull = cells[PULL + side]
        for level in range(most_levels + 2):
            pull[level] = 0.0
        point = side == X_LEVEL and not x_discrete
        for end in range(1 if point else 2):
            # Outwards, so that no interval can close.
            nudge = (NUDGE if end else -NUDGE) / math.cosh(theta)
            for start in range(0, size, WIDTH):
                store(cells, (row + end, start), load(cells, (row + end, start)) + nudge)
            evaluate(cells, size, x_discrete, theta, parts)
            for start in range(0, size, WIDTH):
                position = load(cells, (row + end, start)) - nudge
                store(cells, (row + end, start), position)
                change = load(cells, (SPARE, start)) - load(cells, (BASE_SLOPE, start))
                scale = nudge * n * maximum(density(position), 0.1 / n)
                store(cells, (SPARE, start), load(cells, (WEIGHT, start)) * change / scale)
            for cell in range(size):
                # pull[k] acts on the samples at levels below k.
                pull[keys[side, cell] + end] += cells[SPARE, cell] * (0.5 if point else 1.0)
                if point:
                    pull[keys[side, cell] + 1] += 0.5 * cells[SPARE, cell]
        for level in range(most_levels, -1, -1):
            pull[level] += pull[level + 1]
    first = second = 0.0
    for cell in range(size):
        influence = cells[PULL, keys[X_LEVEL, cell] + 1] + cells[PULL + 1, keys[Y_LEVEL, cell] + 1]
        first += cells[WEIGHT, cell] * influence
        second += cells[WEIGHT, cell] * influence * influence
    return max(second - first * first / n, 0.0)


@kernel
def end_of_interval(
    cells: np.ndarray,
    size: int,
    x_discrete: bool,
    parts: np.ndarray,
    inside: float,
    theta: float,
    peak: float,
    z: float,
) -> float:
    """The rho, on theta's side of `inside`, where the log-likelihood is z²/2 below its peak."""
    origin, outside = inside, math.copysign(THETA_LIMIT, theta - inside)
    for _ in range(MAX_STEPS):
        value, slope, _ = evaluate(cells, size, x_discrete, theta, parts)
        # Newton's method on the signed root, which is nearly straight.
        root = math.sqrt(2.0 * max(peak - value, 0.0))
        if root < z:
            inside = theta
        else:
            outside = theta
        step = (root - z) * root / slope
        if abs(root - z) < LAST_STEP_SHARE * z and abs(step) < abs(theta - origin):
            return math.tanh(theta + step)
        if abs(outside - inside) < 1e-6:
            break
        theta += step
        if not min(inside, outside) < theta < max(inside, outside):
            theta = 0.5 * (inside + outside)
    return math.tanh(theta) if abs(outside) < THETA_LIMIT else math.copysign(1.0, outside)


@inlined
def hidden_share(x: np.ndarray, y: np.ndarray, rho: float) -> float:
    seen = x[SUMMARY, SCORE_SQUARE] / x[SUMMARY, LATENT_SQUARE]
    seen += y[SUMMARY, SCORE_SQUARE] / y[SUMMARY, LATENT_SQUARE]
    return (2.0 - seen) / (1.0 - rho * rho)


@inlined
def fisher_interval(rho: float, hidden: float, n: float) -> tuple[float, float]:
    # tanh(atanh(rho) ± half), with one call of the slow C library instead of four.
    ratio = math.exp(-2.0 * Z_95 * math.sqrt((1.0 + hidden) / (n - 3.0)))
    up, down = 1.0 + rho, 1.0 - rho
    return (up * ratio - down) / (up * ratio + down), (up - down * ratio) / (up + down * ratio)


@inlined
def one_sided(sign: float, end: float) -> tuple[float, float]:
    return min(sign, end), max(sign, end)


@inlined
def _interval(side: Variables, i: int, j: int, rho: float, scratch: Scratch) -> tuple[float, float]:
    calibrated = side.calibrated
    if side.discrete[i] and not side.discrete[j]:
        i, j = j, i
    keys, cells, parts, x_discrete = scratch.keys, scratch.cells, scratch.parts, side.discrete[i]
    x, y, n = side.margins[i], side.margins[j], float(side.codes.shape[1])
    if x[SUMMARY, SAMPLES] == n == y[SUMMARY, SAMPLES]:
        hidden = hidden_share(x, y, rho)
        if hidden < NEARLY_CONTINUOUS:
            return fisher_interval(rho, hidden, n)
    size, x, y = tabulate_pair(side, i, side, j, scratch)
    n, hidden = x[SUMMARY, SAMPLES], hidden_share(x, y, rho)
    if hidden < NEARLY_CONTINUOUS:
        return fisher_interval(rho, hidden, n)
    if not side.discrete[j]:
        # Two samples disagree in order with chance arccos(rho)/π, and here none do.
        untied = 0.0
        for cell in range(size):
            untied += 0.5 * cells[WEIGHT, cell] * (n - cells[WEIGHT, cell])
        return one_sided(rho, rho * math.cos(math.pi * min(-math.log(0.025) / untied, 1.0)))
    locate(keys[X_LEVEL], x, size, cells[X:])
    locate(keys[Y_LEVEL], y, size, cells[Y:])
    if abs(rho) == 1.0:
        inside = rho * (THETA_LIMIT - 1.0)
        peak = limit_at_boundary(keys, cells, size, x, y, x_discrete, calibrated, rho)
        if calibrated and not x_discrete:
            # Rescaled scores can leave the real peak a hair inside the boundary.
            peak = -math.inf
            for step in range(4, int(4 * THETA_LIMIT) - 3):
                value = evaluate(cells, size, x_discrete, 0.25 * step * rho, parts)[0]
                if value >= peak:
                    inside, peak = 0.25 * step * rho, value
        end = end_of_interval(cells, size, x_discrete, parts, inside, 0.0, peak, Z_95)
        return one_sided(rho, end)
    theta = math.atanh(rho)
    peak, _, bend = evaluate(cells, size, x_discrete, theta, parts)
    information = max(-bend, 1.0)
    levels = max(side.levels[i], side.levels[j])
    added = _margin_variance(keys, cells, size, x_discrete, theta, n, levels, parts)
    z = Z_95 * math.sqrt(1.0 + added / information)
    half = z / math.sqrt(information)
    low = end_of_interval(cells, size, x_discrete, parts, theta, theta - half, peak, z)
    return low, end_of_interval(cells, size, x_discrete, parts, theta, theta + half, peak, z)


@entry
def fill_intervals(
    side: Variables,
    first: np.ndarray,
    second: np.ndarray,
    rho: np.ndarray,
    ends: np.ndarray,
    start: int,
    stop: int,
    scratch: Scratch,
) -> None:
    """Fill ends[start:stop] for the pairs (first, second) that have an estimate."""
    for pair in range(start, stop):
        if not math.isnan(rho[pair]):
            ends[pair, 0], ends[pair, 1] = _interval(
                side, first[pair], second[pair], rho[pair], scratch
            )
