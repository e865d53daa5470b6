"""The fast route: climb the likelihoods of a whole tile of pairs at once, a lane a pair.

With α = rho/(1 - rho²), β = α·rho/2 and Q = α·x·y - β·(x² + y²), a sample's log-likelihood is
log E[exp Q] - log(1 - rho²)/2, for independent normals x and y cut to its intervals. Where both
are narrow, E[Q] + Var[Q]/2 serves, and its sums over samples are matrix products that hold for
every rho. The other samples go through Mehler's series. A pair is accepted only where the bounds
on both errors allow.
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
    minimum,
    nearest_whole,
    smallest,
    spread,
    sqrt,
    store,
    total,
)
from copulanet.estimator.kernels.maximise import TRUSTED_INFORMATION
from copulanet.estimator.kernels.normal import exp, log
from copulanet.estimator.kernels.placed import LOWER, SCORE, UPPER, USED
from copulanet.estimator.kernels.series import (
    MAX_TERMS,
    MIN_TERMS,
    TOLERANCE,
    fill_table,
)

# The widest interval that counts as narrow. It sets only the speed: the bound guards the result.
NARROW = 0.09
# The most that the narrow samples' omitted cumulants may move an estimate.
MOMENT_TOLERANCE = 6e-7
MOST_RHO = 0.99
# Halley's method leaves an error of the order of the cube of its last step.
LAST_STEP = 5e-3
# The tables of this many samples stay in the CPU's cache.
SAMPLES_A_ROUND = 160
# Matrix product k runs over the features FEATURES_OF[k] … FEATURES_OF[k + 1] of both sides.
COUNT, CROSS, SQUARES, CROSS_VARIANCE, COVARIANCE, SQUARE_VARIANCE, REMAINDER = range(7)
FEATURES_OF = (0, 1, 2, 4, 6, 8, 10, 12)
# What the wide samples add: three derivatives, and how much the first magnifies an error.
FIRST, SECOND, THIRD, EXPOSURE = range(4)
# Rows of a side's traits, a column a variable. A variable that is not ELIGIBLE has no pair here.
ELIGIBLE, SEEN, LATENT_SQUARE, LEVELS, DEPARTING, OWN_REMAINDER = range(6)
TRAIT_ROWS = 6
# A pair's TERMS of the series are 0 once it is SETTLED or given up.
RHO, TERMS, SETTLED = range(3)


@entry
def fill_features(placed: np.ndarray, left: bool, features: np.ndarray, own: np.ndarray) -> None:
    """The moments of one side's narrow samples; and in `own`, each variable's part of the bound."""
    for v in range(placed.shape[0]):
        remainder = spread(0.0)
        for s in range(0, features.shape[2], WIDTH):
            width = load(placed, (v, UPPER, s)) - load(placed, (v, LOWER, s))
            one = if_less(width, NARROW, load(placed, (v, USED, s)), 0.0)
            mean = one * load(placed, (v, SCORE, s))
            square, width_square = mean * mean, width * width
            variance = (
                one * width_square * (1 / 12) * (1.0 - width_square * (square * 0.05 + 1 / 30))
            )
            third = 1.2 * mean * variance * variance
            covariance = 2.0 * mean * variance + third
            of_square = 4.0 * (square * variance + mean * third) + 0.8 * variance * variance
            second = square + variance
            store(features, (v, 0, s), one)
            store(features, (v, 1, s), mean)
            a, b = (0, 1) if left else (1, 0)
            store(features, (v, 2 + a, s), second)
            store(features, (v, 2 + b, s), one)
            store(features, (v, 4 + a, s), variance)
            store(features, (v, 4 + b, s), square if left else second)
            store(features, (v, 6 + a, s), covariance)
            store(features, (v, 6 + b, s), mean)
            store(features, (v, 8 + a, s), of_square)
            store(features, (v, 8 + b, s), one)
            store(features, (v, 10 + a, s), variance * variance)
            store(features, (v, 10 + b, s), square * square)
            remainder += variance * variance * (1.0 + square * square)
        own[v] = total(remainder)


@inlined
def _terms_for(rho: Lanes, doubt: Lanes) -> Lanes:
    """How many terms leave an error of TOLERANCE, if the likelihood magnifies it by `doubt`."""
    distance = 1.0 - absolute(rho)
    allowed = log(TOLERANCE * distance * distance / doubt)
    fall = log(maximum(absolute(rho), 1e-3))
    terms = (allowed - log(3.0 + 1.3 * allowed / fall)) / fall
    return minimum(maximum(nearest_whole(terms + 0.5), MIN_TERMS), MAX_TERMS)


@entry
def begin(
    x: np.ndarray,
    y: np.ndarray,
    product: np.ndarray,
    samples: np.ndarray,
    cells_cost: float,
    state: np.ndarray,
) -> None:
    """Start each pair whose `samples` are not 0, and whose table would cost more than they do.

    The start is right to first order in what the intervals hide; where that is much, it is 0.
    """
    for i in range(state.shape[1]):
        for j in range(0, state.shape[2], WIDTH):
            n, seen = load(samples, (i, j)), x[SEEN, i] * load(y, (SEEN, j))
            plain = load(product, (i, j)) / (n * seen)
            shrunk = minimum(2.0 - x[LATENT_SQUARE, i] - load(y, (LATENT_SQUARE, j)), 0.5)
            rho = plain / (1.0 - shrunk / (1.0 + plain * plain))
            rho = plain / (1.0 - shrunk / (1.0 + rho * rho))
            limit = minimum(1.0 - 0.5 * (1.0 - seen), MOST_RHO)
            rho = if_less(0.35, seen, minimum(maximum(rho, -limit), limit), 0.0)
            levels = load(y, (LEVELS, j))
            cells = minimum(x[DEPARTING, i] + levels, load(y, (DEPARTING, j)) + x[LEVELS, i])
            cells = minimum(cells, x[LEVELS, i] * levels)
            chosen = if_less(n, cells_cost * cells, x[ELIGIBLE, i] * load(y, (ELIGIBLE, j)), 0.0)
            chosen = chosen * n
            store(state, (RHO, i, j), if_less(0.0, chosen, rho, 0.0))
            store(state, (TERMS, i, j), if_less(0.0, chosen, _terms_for(rho, spread(3.0)), 0.0))
            store(state, (SETTLED, i, j), spread(0.0))


@kernel
def _list_wide(
    placed: np.ndarray, first: int, last: int, samples: np.ndarray, cells: np.ndarray
) -> int:
    """Copy a variable's wide samples to `cells`, in whole lanes; return how many there are."""
    size = 0
    for s in range(first, last):
        samples[size] = s - first
        for row in range(USED + 1):
            cells[row, size] = placed[row, s]
        size += placed[USED, s] > 0.0 and placed[UPPER, s] - placed[LOWER, s] >= NARROW
    for row in range(USED + 1):
        store(cells, (row, size), spread(0.0 if row == USED else 1.0))
    return size


@kernel
def _list_lanes(
    placed: np.ndarray, j: int, first: int, last: int, narrow_only: bool, cells: np.ndarray
) -> None:
    """Copy the samples of the variables from j on to `cells`, a lane a variable."""
    for lane in range(WIDTH):
        v = min(j + lane, placed.shape[0] - 1)
        for s in range(first, last):
            cell = (s - first) * WIDTH + lane
            for row in range(USED + 1):
                cells[row, cell] = placed[v, row, s]
            if narrow_only and placed[v, UPPER, s] - placed[v, LOWER, s] >= NARROW:
                cells[USED, cell] = 0.0


@inlined
def _fill_powers(rho: Lanes, terms: Lanes, powers: np.ndarray) -> int:
    """rho^k and its three derivatives, by k. Each pair's are 0 beyond its own terms, so that its
    neighbours cannot change its result. Returns the most terms."""
    most = int(-smallest(-terms))
    p0, p1, p2, p3 = spread(1.0), spread(0.0), spread(0.0), spread(0.0)
    for k in range(1, most + 1):
        kept = if_less(k - 0.5, terms, 1.0, 0.0)
        p0, p1, p2, p3 = kept * rho * p0, kept * k * p0, kept * k * p1, kept * k * p2
        store(powers, (k, 0), p0)
        store(powers, (k, WIDTH), p1)
        store(powers, (k, 2 * WIDTH), p2)
        store(powers, (k, 3 * WIDTH), p3)
    return most


@inlined
def _add_samples(
    x: np.ndarray,
    samples: np.ndarray,
    size: int,
    y: np.ndarray,
    powers: np.ndarray,
    most: int,
    sums: np.ndarray,
    i: int,
    j: int,
) -> None:
    first = second = third = exposure = spread(0.0)
    for position in range(size):
        block, lane, s = np.uint32(position >> 3), np.uint32(position & 7), samples[position]
        p0, p1, p2, p3 = spread(1.0), spread(0.0), spread(0.0), spread(0.0)
        for k in range(1, most + 1):
            term = x[block, np.uint32(k), lane] * load(y, (s, k, 0))
            p0 += term * load(powers, (k, 0))
            p1 += term * load(powers, (k, WIDTH))
            p2 += term * load(powers, (k, 2 * WIDTH))
            p3 += term * load(powers, (k, 3 * WIDTH))
        inverse = 1.0 / maximum(p0, 1e-30)
        slope, bend = p1 * inverse, p2 * inverse
        first += slope
        second += bend - slope * slope
        third += p3 * inverse + slope * (2.0 * slope * slope - 3.0 * bend)
        exposure += x[block, 0, lane] * load(y, (s, 0, 0)) * inverse * (1.0 + absolute(slope))
    store(sums, (FIRST, i, j), load(sums, (FIRST, i, j)) + first)
    store(sums, (SECOND, i, j), load(sums, (SECOND, i, j)) + second)
    store(sums, (THIRD, i, j), load(sums, (THIRD, i, j)) + third)
    store(sums, (EXPOSURE, i, j), load(sums, (EXPOSURE, i, j)) + exposure)


@entry
def add_wide(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    narrow_only: bool,
    rho: np.ndarray,
    terms: np.ndarray,
    sums: np.ndarray,
    x_tables: np.ndarray,
    y_table: np.ndarray,
    listed: np.ndarray,
    cells: np.ndarray,
    powers: np.ndarray,
) -> None:
    """Add to `sums` the samples that are wide in the row's variable; on request, only those that
    are narrow in the column's. The last five are working space."""
    for first in range(0, n, SAMPLES_A_ROUND):
        last, block = min(first + SAMPLES_A_ROUND, n), 0
        for i in range(x.shape[0]):
            most = spread(0.0)
            for j in range(0, terms.shape[1], WIDTH):
                most = maximum(most, load(terms, (i, j)))
            needed = int(-smallest(-most))
            size = _list_wide(x[i], first, last, listed[i, 2:], cells) if needed else 0
            fill_table(x_tables[block:], cells[USED], cells, size, needed)
            listed[i, 0], listed[i, 1] = size, block
            block += (size + WIDTH - 1) // WIDTH
        for j in range(0, y.shape[0], WIDTH):
            most = spread(0.0)
            for i in range(x.shape[0]):
                most = maximum(most, load(terms, (i, j)) * min(listed[i, 0], 1))
            needed = int(-smallest(-most))
            if not needed:
                continue
            _list_lanes(y, j, first, last, narrow_only, cells)
            used = spread(0.0)
            for cell in range(0, (last - first) * WIDTH, WIDTH):
                used += load(cells, (USED, cell))
            if total(used) == 0.0:
                continue
            fill_table(y_table, cells[USED], cells, (last - first) * WIDTH, needed)
            for i in range(x.shape[0]):
                own = load(terms, (i, j))
                if smallest(-own) < 0.0 and listed[i, 0]:
                    table, samples = x_tables[listed[i, 1] :], listed[i, 2:]
                    needed = _fill_powers(load(rho, (i, j)), own, powers)
                    _add_samples(table, samples, listed[i, 0], y_table, powers, needed, sums, i, j)


@inlined
def _narrow_part(sums: np.ndarray, i: int, j: int, rho: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Three derivatives of the narrow samples' log-likelihood; and what bounds the first's error,
    when multiplied by the sum of (var(x)² + var(y)²)·(1 + x⁴ + y⁴)."""
    u = 1.0 / (1.0 - rho * rho)
    a0, b0 = rho * u, 0.5 * rho * rho * u
    a1, b1 = u * (2.0 * u - 1.0), a0 * u
    a2, b2 = (8.0 * u - 2.0) * b1, a1 * u + 2.0 * a0 * b1
    a3, b3 = 16.0 * b1 * b1 + (8.0 * u - 2.0) * b2, a2 * u + 4.0 * a1 * b1 + 2.0 * a0 * b2
    n, c = load(sums, (COUNT, i, j)), load(sums, (CROSS_VARIANCE, i, j))
    d, e = load(sums, (COVARIANCE, i, j)), load(sums, (SQUARE_VARIANCE, i, j))
    by_a = load(sums, (CROSS, i, j)) + a0 * c - b0 * d
    by_b = b0 * e - a0 * d - load(sums, (SQUARES, i, j))
    first = n * a0 + a1 * by_a + b1 * by_b
    second = n * a1 + a2 * by_a + b2 * by_b + a1 * a1 * c - 2.0 * a1 * b1 * d + b1 * b1 * e
    third = n * a2 + a3 * by_a + b3 * by_b
    third += 3.0 * (a1 * a2 * c - (a2 * b1 + a1 * b2) * d + b1 * b2 * e)
    # The third and fourth cumulants' leading terms. Q's slope in x or y is at most g·√(x² + y²),
    # and changes with rho by at most h·√(x² + y²).
    g, h = absolute(a0) * sqrt(1.0 + rho * rho), sqrt(a1 * a1 + 4.0 * b1 * b1)
    quartic = g * g * h * (0.6 + 0.2 * g)
    quadratic = g * (g * (0.4 * absolute(b1) + 0.5 * a1) + h * (0.8 * b0 + absolute(a0)))
    return first, second, third, 2.0 * quartic + math.sqrt(0.5) * quadratic


@entry
def advance(
    x: np.ndarray, y: np.ndarray, n: int, narrow: np.ndarray, wide: np.ndarray, state: np.ndarray
) -> bool:
    """Take a step of Halley's method for each open pair; return whether any stays open."""
    still_open = spread(0.0)
    for i in range(state.shape[1]):
        for j in range(0, state.shape[2], WIDTH):
            rho, terms = load(state, (RHO, i, j)), load(state, (TERMS, i, j))
            if smallest(-terms) == 0.0:
                continue
            first, second, third, bound = _narrow_part(narrow, i, j, rho)
            first += load(wide, (FIRST, i, j))
            curvature = -(second + load(wide, (SECOND, i, j)))
            inverse = 1.0 / curvature
            step = first * inverse
            curving = -0.5 * step * (third + load(wide, (THIRD, i, j))) * inverse
            step = step / (1.0 + maximum(curving, -0.5))
            distance, doubt = 1.0 - absolute(rho), load(wide, (EXPOSURE, i, j)) * inverse
            power = exp(terms * log(maximum(absolute(rho), 1e-30)))
            series_error = doubt * ((terms + 1.0) * power + 1e-16 * n) / (distance * distance)
            own = x[OWN_REMAINDER, i] + load(y, (OWN_REMAINDER, j))
            moment_error = bound * (load(narrow, (REMAINDER, i, j)) + own) * inverse
            information = curvature * (1.0 - rho * rho) * (1.0 - rho * rho)
            # Each comparison fails for NaN, which gives the pair up.
            sound = if_less(0.0, terms, if_less(0.0, curvature, 1.0, 0.0), 0.0)
            sound = if_less(series_error, 0.01, sound, 0.0)
            near = if_less(absolute(step), LAST_STEP * distance, sound, 0.0)
            near = if_less(absolute(curving), LAST_STEP, near, 0.0)
            near = if_less(series_error, TOLERANCE, near, 0.0)
            settled = if_less(moment_error, MOMENT_TOLERANCE, near, 0.0)
            settled = if_less(TRUSTED_INFORMATION, information, settled, 0.0)
            moved = rho + minimum(maximum(step, -0.5 * (1.0 + rho)), 0.5 * (1.0 - rho))
            moved = if_less(0.0, sound, moved, rho)
            more = if_less(absolute(moved), MOST_RHO, sound - near, 0.0)
            more = if_less(terms, MAX_TERMS, more, if_less(series_error, TOLERANCE, more, 0.0))
            following = _terms_for(moved, maximum(2.0 * doubt, 1.0))
            store(state, (RHO, i, j), moved)
            store(state, (TERMS, i, j), if_less(0.0, more, following, 0.0))
            store(state, (SETTLED, i, j), load(state, (SETTLED, i, j)) + settled)
            still_open += more
    return total(still_open) > 0.0


@entry
def transpose(source: np.ndarray, target: np.ndarray) -> None:
    """Of each matrix in a stack; in squares, which is several times as fast as NumPy's."""
    for k in range(source.shape[0]):
        for i in range(0, source.shape[1], WIDTH):
            for j in range(0, source.shape[2], WIDTH):
                for a in range(WIDTH):
                    for b in range(WIDTH):
                        target[k, np.uint32(j + a), np.uint32(i + b)] = source[
                            k, np.uint32(i + b), np.uint32(j + a)
                        ]
