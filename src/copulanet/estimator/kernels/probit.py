"""A variable's margin given covariates: a cumulative probit regression (Liu et al., 2017).

Its latent coordinate is x·slopes + ε. Level k lies between cuts[k] and cuts[k + 1], so a sample
confines ε to that interval less x·slopes.
"""

import math

import numpy as np

from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.normal import FAR, PEAK_DENSITY

# Keeps a slope finite where a batch has no carrier, and moves any other by about RIDGE / n.
RIDGE = 1e-6
# Newton's method stops when it expects to gain less log-likelihood than this.
LAST_GAIN = 1e-11
MAX_STEPS, MAX_HALVINGS = 100, 40
# Beyond this variance of x·slopes, the covariates leave nothing of a variable.
MOST_EXPLAINED = 1e5
# Rows of `band`, by cut: the tridiagonal Hessian and the gradient; from BORDER on, a row a slope.
DIAGONAL, NEXT, GRADIENT, BORDER = range(4)


@inlined
def _chance(a: float, b: float) -> float:
    low, high = (a, b) if a + b > 0.0 else (-b, -a)
    return 0.5 * (math.erfc(low * math.sqrt(0.5)) - math.erfc(high * math.sqrt(0.5)))


@kernel
def _expand(
    codes: np.ndarray,
    levels: int,
    design: np.ndarray,
    slopes: np.ndarray,
    cuts: np.ndarray,
    band: np.ndarray,
    corner: np.ndarray,
) -> float:
    """The log-likelihood. Its gradient and negated Hessian go to `band`, and for the slopes to
    `corner`, whose last column is the gradient."""
    p, value = slopes.size, 0.0
    for r in range(p):
        for c in range(p):
            corner[r, c] = RIDGE * (r == c)
        corner[r, p] = -RIDGE * slopes[r]
        value -= 0.5 * RIDGE * slopes[r] ** 2
    for k in range(levels + 1):
        for r in range(BORDER + p):
            band[k, r] = 0.0
    for sample in range(codes.size):
        k, shift = codes[sample], 0.0
        if k < 0:
            continue
        for r in range(p):
            shift += design[sample, r] * slopes[r]
        a = cuts[k] - shift if k else -FAR
        b = cuts[k + 1] - shift if k + 1 < levels else FAR
        chance = _chance(a, b)
        if not chance > 1e-200:
            return -math.inf
        value += math.log(chance)
        at_a = PEAK_DENSITY * math.exp(-0.5 * a * a) / chance
        at_b = PEAK_DENSITY * math.exp(-0.5 * b * b) / chance
        mean = at_a - at_b
        band[k, GRADIENT] -= at_a
        band[k + 1, GRADIENT] += at_b
        band[k, DIAGONAL] += at_a * (at_a - a)
        band[k + 1, DIAGONAL] += at_b * (at_b + b)
        band[k, NEXT] -= at_a * at_b
        with_a, with_b = at_a * (mean - a), at_b * (b - mean)
        for r in range(p):
            x = design[sample, r]
            band[k, BORDER + r] -= with_a * x
            band[k + 1, BORDER + r] -= with_b * x
            corner[r, p] += mean * x
            for c in range(r, p):
                corner[r, c] += (with_a + with_b) * x * design[sample, c]
    return value


@kernel
def _solve(levels: int, band: np.ndarray, corner: np.ndarray, step: np.ndarray) -> float:
    """Put Newton's step in `step`, slopes first and then cuts; return twice the expected gain."""
    p, gain = corner.shape[0], 0.0
    for k in range(1, levels):
        band[k, DIAGONAL] = pivot = max(band[k, DIAGONAL], 1e-12)
        for r in range(GRADIENT, BORDER + p):
            band[k + 1, r] -= band[k, NEXT] / pivot * band[k, r]
        band[k + 1, DIAGONAL] -= band[k, NEXT] ** 2 / pivot
        gain += band[k, GRADIENT] ** 2 / pivot
        for r in range(p):
            share = band[k, BORDER + r] / pivot
            corner[r, p] -= share * band[k, GRADIENT]
            for c in range(r, p):
                corner[r, c] -= share * band[k, BORDER + c]
    for k in range(p):
        corner[k, k] = pivot = max(corner[k, k], RIDGE)
        gain += corner[k, p] ** 2 / pivot
        for r in range(k + 1, p):
            for c in range(r, p + 1):
                corner[r, c] -= corner[k, r] / pivot * corner[k, c]
    for k in range(p - 1, -1, -1):
        rest = corner[k, p]
        for c in range(k + 1, p):
            rest -= corner[k, c] * step[c]
        step[k] = rest / corner[k, k]
    step[p + levels] = 0.0
    for k in range(levels - 1, 0, -1):
        rest = band[k, GRADIENT] - band[k, NEXT] * step[p + k + 1]
        for c in range(p):
            rest -= band[k, BORDER + c] * step[c]
        step[p + k] = rest / band[k, DIAGONAL]
    return gain


@inlined
def _move(slopes: np.ndarray, cuts: np.ndarray, levels: int, step: np.ndarray, by: float) -> float:
    """Returns the slopes' sum of squares."""
    square = 0.0
    for r in range(slopes.size):
        slopes[r] += by * step[r]
        square += slopes[r] ** 2
    for k in range(1, levels):
        cuts[k] += by * step[slopes.size + k]
    return square


@entry
def fit_probits(
    codes: np.ndarray,
    levels: np.ndarray,
    design: np.ndarray,
    slopes: np.ndarray,
    cuts: np.ndarray,
    determined: np.ndarray,
    band: np.ndarray,
    corner: np.ndarray,
    step: np.ndarray,
) -> None:
    """Climb from the given slopes and cuts, a row a variable. The last three are working space."""
    for v in range(levels.size):
        if levels[v] < 2:
            continue
        value = _expand(codes[v], levels[v], design, slopes[v], cuts[v], band, corner)
        # A climb that never ends is one towards a perfect fit.
        determined[v] = True
        for _ in range(MAX_STEPS):
            gain, by = _solve(levels[v], band, corner, step), 1.0
            explained = _move(slopes[v], cuts[v], levels[v], step, by)
            if gain < LAST_GAIN:
                determined[v] = value > math.log(0.5)
                break
            reached = value
            for _ in range(MAX_HALVINGS):
                reached = _expand(codes[v], levels[v], design, slopes[v], cuts[v], band, corner)
                if reached > value - 1e-10 * abs(value):
                    break
                by *= 0.5
                explained = _move(slopes[v], cuts[v], levels[v], step, -by)
            value = reached
            if explained > MOST_EXPLAINED:
                break
