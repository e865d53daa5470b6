"""The fast route: climb the likelihoods of a whole tile of pairs at once, a lane a pair.

With α = rho/(1 - rho²), β = α·rho/2 and Q = α·x·y - β·(x² + y²), a sample's log-likelihood is
log E[exp Q] - log(1 - rho²)/2, for independent normals x and y cut to its intervals. Where both
are narrow, E[Q] + Var[Q]/2 serves, and its sums over samples are matrix products that hold for
every rho. The other samples go through Mehler's series. That split pass settles most pairs; the
rest take dense passes, with the series for every sample. A pair is accepted only where the bounds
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
from copulanet.estimator.kernels.normal import density, exp, log
from copulanet.estimator.kernels.placed import CHANCE, LOWER, SCORE, UPPER, USED
from copulanet.estimator.kernels.series import (
    MAX_TERMS,
    MIN_TERMS,
    TOLERANCE,
    derivatives,
    fill_table,
)

# The widest interval that counts as narrow. It sets only the speed: the bound guards the result.
NARROW = 0.09
# The most that the narrow samples' omitted cumulants may move an estimate.
MOMENT_TOLERANCE = 6e-7
MOST_RHO = 0.99
# Halley's method leaves an error of the order of the cube of its last step.
LAST_STEP = 5e-3
# Where the scores keep less than this share of the information, they are no guide to rho.
ROUGH = 0.35
# The tables of this many samples stay in the CPU's cache.
SAMPLES_A_ROUND = 80
# Matrix product k of the narrow samples runs over the features MOMENTS[k] … MOMENTS[k + 1].
COUNT, CROSS, SQUARES, CROSS_VARIANCE, COVARIANCE, SQUARE_VARIANCE, REMAINDER = range(7)
MOMENTS = (0, 1, 2, 4, 6, 8, 10, 12)
# Likewise for the second and third derivatives at rho = 0, over all samples.
AT_ZERO = (0, 2, 5)
# What the wide samples add: three derivatives, and how much the first magnifies an error.
FIRST, SECOND, THIRD, EXPOSURE = range(4)
# Rows of a side's traits, a column a variable. A variable that is not ELIGIBLE has no pair here.
ELIGIBLE, SEEN, LATENT_SQUARE, LEVELS, DEPARTING, NARROW_SAMPLES, OWN_REMAINDER = range(7)
TRAIT_ROWS = 7
# A pair's TERMS of the series are 0 once it is SETTLED or given up.
# SPLIT_TERMS are the same, or 0 for a pair that has no split pass.
RHO, TERMS, SETTLED, SPLIT_TERMS = range(4)
_BLOCK = (MAX_TERMS + 1) * WIDTH


@inlined
def _moments(placed: np.ndarray, s: int) -> tuple[Lanes, Lanes, Lanes]:
    """1, the mean and the variance of a variable's narrow samples; 0 for its others."""
    width = load(placed, (UPPER, s)) - load(placed, (LOWER, s))
    one = if_less(width, NARROW, load(placed, (USED, s)), 0.0)
    mean, square = one * load(placed, (SCORE, s)), width * width
    return one, mean, one * square * (1 / 12) * (1.0 - square * (mean * mean * 0.05 + 1 / 30))


@inlined
def _describe_narrow(placed: np.ndarray, n: int) -> tuple[float, float]:
    """A variable's NARROW_SAMPLES and OWN_REMAINDER, which is its part of the bound."""
    count = remainder = spread(0.0)
    for s in range(0, n, WIDTH):
        one, mean, variance = _moments(placed, s)
        count += one
        remainder += variance * variance * (1.0 + (mean * mean) * (mean * mean))
    return total(count), total(remainder)


@entry
def fill_traits(placed: np.ndarray, n: int, traits: np.ndarray) -> None:
    for v in range(placed.shape[0]):
        traits[v, NARROW_SAMPLES], traits[v, OWN_REMAINDER] = _describe_narrow(placed[v], n)


@entry
def fill_moments(
    placed: np.ndarray, chosen: np.ndarray, first: int, left: bool, features: np.ndarray
) -> None:
    """The features of MOMENTS for the `chosen` variables, from the `first` sample on."""
    a, b = (0, 1) if left else (1, 0)
    for v in range(chosen.size):
        for s in range(0, features.shape[2], WIDTH):
            one, mean, variance = _moments(placed[chosen[v]], first + s)
            square, third = mean * mean, 1.2 * mean * variance * variance
            covariance = 2.0 * mean * variance + third
            of_square = 4.0 * (square * variance + mean * third) + 0.8 * variance * variance
            second = square + variance
            store(features, (v, 0, s), one)
            store(features, (v, 1, s), mean)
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


@entry
def fill_at_zero(
    placed: np.ndarray, chosen: np.ndarray, first: int, left: bool, features: np.ndarray
) -> None:
    """The same for AT_ZERO, from the means h of the first three Hermite polynomials."""
    for v in range(chosen.size):
        own = placed[chosen[v]]
        for s in range(0, features.shape[2], WIDTH):
            a, b = load(own, (LOWER, first + s)), load(own, (UPPER, first + s))
            used, h1 = load(own, (USED, first + s)), load(own, (SCORE, first + s))
            scale = used / maximum(load(own, (CHANCE, first + s)), 1e-200)
            at_a, at_b = a * density(a) * scale, b * density(b) * scale
            h2 = if_less(a, b, at_a - at_b, used * (h1 * h1 - 1.0))
            h3 = if_less(a, b, a * at_a - b * at_b - h1, h1 * (h1 * h1 - 3.0))
            store(features, (v, 0, s), h2)
            store(features, (v, 1, s), h1 * h1 * (-1.0 if left else 1.0))
            store(features, (v, 2, s), h3)
            store(features, (v, 3, s), h1 * h2 * (-3.0 if left else 1.0))
            store(features, (v, 4, s), h1 * h1 * h1 * (2.0 if left else 1.0))


@entry
def choose(x: np.ndarray, y: np.ndarray, samples: np.ndarray, cell_cost: float) -> None:
    """Clear the `samples` of each pair that is not eligible, or whose table is the cheaper route.

    The unit of `cell_cost` is a wide sample.
    """
    for i in range(samples.shape[0]):
        for j in range(0, samples.shape[1], WIDTH):
            n, levels = load(samples, (i, j)), load(y, (LEVELS, j))
            cells = minimum(x[DEPARTING, i] + levels, load(y, (DEPARTING, j)) + x[LEVELS, i])
            cells = minimum(cells, x[LEVELS, i] * levels)
            narrow = maximum(x[NARROW_SAMPLES, i] + load(y, (NARROW_SAMPLES, j)) - n, 0.0)
            eligible = x[ELIGIBLE, i] * load(y, (ELIGIBLE, j))
            store(samples, (i, j), if_less(n - narrow, cell_cost * cells, eligible * n, 0.0))


@inlined
def _terms_for(rho: Lanes, doubt: Lanes) -> Lanes:
    """How many terms leave an error of TOLERANCE, if the likelihood magnifies it by `doubt`."""
    distance = 1.0 - absolute(rho)
    allowed = log(TOLERANCE * distance * distance / doubt)
    fall = 1.0 / log(absolute(rho) + LAST_STEP * distance)
    terms = (allowed - log(3.0 + 1.3 * allowed * fall)) * fall
    return minimum(maximum(nearest_whole(terms + 0.5), MIN_TERMS), MAX_TERMS)


@inlined
def _on_grid(rho: Lanes) -> Lanes:
    """A matrix product's last bits depend on the patch. A series must not inherit that."""
    return nearest_whole(rho * 2.0**20) * 2.0**-20


@inlined
def _halley(first: Lanes, curvature: Lanes, third: Lanes) -> tuple[Lanes, Lanes]:
    """The step, and the share of it that the third derivative makes."""
    inverse = 1.0 / curvature
    curving = -0.5 * first * third * inverse * inverse
    return first * inverse / (1.0 + maximum(curving, -0.5)), curving


@inlined
def _moment_error(
    x: np.ndarray, y: np.ndarray, narrow: np.ndarray, i: int, j: int, rho: Lanes
) -> Lanes:
    """Bounds what the leading terms of the narrow samples' third and fourth cumulants add to the
    slope: a function of rho, times the sum of (var(x)² + var(y)²)·(1 + x⁴ + y⁴)."""
    u = 1.0 / (1.0 - rho * rho)
    a0, b0 = absolute(rho) * u, 0.5 * rho * rho * u
    a1, b1 = u * (2.0 * u - 1.0), a0 * u
    # Q's slope in x or y is at most g·√(x² + y²), and changes with rho by at most h·√(x² + y²).
    g, h = a0 * sqrt(1.0 + rho * rho), sqrt(a1 * a1 + 4.0 * b1 * b1)
    quartic = g * g * h * (0.6 + 0.2 * g)
    quadratic = g * (g * (0.4 * b1 + 0.5 * a1) + h * (0.8 * b0 + a0))
    own = x[OWN_REMAINDER, i] + load(y, (OWN_REMAINDER, j))
    return (2.0 * quartic + math.sqrt(0.5) * quadratic) * (load(narrow, (REMAINDER, i, j)) + own)


@entry
def begin(
    x: np.ndarray,
    y: np.ndarray,
    samples: np.ndarray,
    split: np.ndarray,
    product: np.ndarray,
    narrow: np.ndarray,
    at_zero: np.ndarray,
    state: np.ndarray,
) -> None:
    """Start each pair whose `samples` are not 0. `split` is 1 where a split pass would pay.

    The start is right to first order in what the intervals hide; if ROUGH, it is a step from 0.
    """
    for i in range(state.shape[1]):
        for j in range(0, state.shape[2], WIDTH):
            n, seen = load(samples, (i, j)), x[SEEN, i] * load(y, (SEEN, j))
            slope = load(product, (i, j))
            plain = slope / (n * seen)
            shrunk = minimum(2.0 - x[LATENT_SQUARE, i] - load(y, (LATENT_SQUARE, j)), 0.5)
            rho = plain / (1.0 - shrunk / (1.0 + plain * plain))
            rho = plain / (1.0 - shrunk / (1.0 + rho * rho))
            if smallest(seen) < ROUGH:
                curvature = maximum(-load(at_zero, (0, i, j)), 0.25 * n * seen)
                step = _halley(slope, curvature, load(at_zero, (1, i, j)))[0]
                rho = if_less(seen, ROUGH, step, rho)
            limit = minimum(1.0 - 0.5 * (1.0 - seen), MOST_RHO)
            rho = if_less(0.0, n, _on_grid(minimum(maximum(rho, -limit), limit)), 0.0)
            rest = 1.0 - rho * rho
            allowed = MOMENT_TOLERANCE * n * (2.0 - rest) / (rest * rest)
            # The doubt is a guess, on the safe side: a second pass costs more than a term does.
            terms = _terms_for(rho, (1.8 + 12.0 * rho * rho) / sqrt(seen))
            terms = if_less(terms, MAX_TERMS, if_less(0.0, n, terms, 0.0), 0.0)
            hopeful = if_less(_moment_error(x, y, narrow, i, j, rho), allowed, terms, 0.0)
            store(state, (SPLIT_TERMS, i, j), hopeful * load(split, (i, j)))
            store(state, (RHO, i, j), rho)
            store(state, (TERMS, i, j), terms)
            store(state, (SETTLED, i, j), spread(0.0))


@kernel
def _list_wide(
    placed: np.ndarray, first: int, last: int, samples: np.ndarray, cells: np.ndarray
) -> int:
    """Copy a variable's wide samples to `cells`, in whole lanes; return how many there are."""
    size = 0
    for s in range(first, last):
        samples[size] = s - first
        size += (placed[USED, s] > 0.0) & (placed[UPPER, s] - placed[LOWER, s] >= NARROW)
    for cell in range(size):
        for row in range(USED + 1):
            cells[row, cell] = placed[row, first + samples[cell]]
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


@kernel
def _add_samples(
    x: np.ndarray,
    samples: np.ndarray,
    size: int,
    y: np.ndarray,
    rho: Lanes,
    terms: Lanes,
    powers: np.ndarray,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """What a row's listed samples add for eight pairs. Tables are flat here, for fixed strides."""
    most, power = int(-smallest(-terms)), spread(1.0)
    rho = if_less(absolute(rho), 1e-20, 1e-20, rho)
    for k in range(1, most + 1):
        # A pair's powers are 0 beyond its own terms, so that its neighbours cannot change it.
        power = power * if_less(k - 0.5, terms, rho, 0.0)
        store(powers, (k * WIDTH,), power)
    first = second = third = exposure = spread(0.0)
    for position in range(size):
        own, other = (position >> 3) * _BLOCK + (position & 7), samples[position] * _BLOCK
        # Running sums of running sums give rho^m/m! times derivative m, by additions alone.
        p0 = p1 = p2 = p3 = spread(0.0)
        for k in range(most * WIDTH, 0, -WIDTH):
            p0 += x[np.uint64(own + k)] * load(powers, (k,)) * load(y, (other + k,))
            p3 += p2
            p2 += p1
            p1 += p0
        inverse = 1.0 / maximum(1.0 + p0, 1e-30)
        slope, bend = p1 * inverse, p2 * inverse
        square = slope * slope
        first += slope
        second += bend - 0.5 * square
        third += p3 * inverse + slope * (square * (1 / 3) - bend)
        bound = x[np.uint64(own)] * load(y, (other,))
        exposure += bound * inverse * (1.0 + absolute(slope) * (1 / (MIN_TERMS + 1)))
    scale = 1.0 / rho
    return first * scale, 2 * second * scale * scale, 6 * third * scale * scale * scale, exposure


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
    cells: np.ndarray,
    listed: np.ndarray,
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
                    table, samples = x_tables[listed[i, 1], 0], listed[i, 2:]
                    added = _add_samples(
                        table, samples, listed[i, 0], y_table[0, 0], load(rho, (i, j)), own, powers
                    )
                    for k in range(len(added)):
                        store(sums, (k, i, j), load(sums, (k, i, j)) + added[k])


@kernel
def _fill_samples(
    placed: np.ndarray, first: int, size: int, terms: int, cells: np.ndarray, table: np.ndarray
) -> None:
    for row in range(USED + 1):
        for s in range(0, size if terms else 0, WIDTH):
            store(cells, (row, s), load(placed, (row, first + s)))
    fill_table(table, cells[USED], cells, size if terms else 0, terms)


@entry
def add_dense(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    rho: np.ndarray,
    terms: np.ndarray,
    sums: np.ndarray,
    x_tables: np.ndarray,
    y_tables: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Add every sample to `sums`. A lane is a sample here, so a pair pays for its own terms."""
    ones = USED + 1
    for s in range(0, SAMPLES_A_ROUND, WIDTH):
        store(cells, (ones, s), spread(1.0))
    for first in range(0, n, SAMPLES_A_ROUND):
        size = min(SAMPLES_A_ROUND, n - first)
        blocks = (size + WIDTH - 1) // WIDTH
        for i in range(x.shape[0]):
            most = spread(0.0)
            for j in range(0, terms.shape[1], WIDTH):
                most = maximum(most, load(terms, (i, j)))
            _fill_samples(x[i], first, size, int(-smallest(-most)), cells, x_tables[i * blocks :])
        for start in range(0, y.shape[0], WIDTH):
            stop = min(start + WIDTH, y.shape[0])
            most = spread(0.0)
            for i in range(x.shape[0]):
                most = maximum(most, load(terms, (i, start)))
            store(cells, (ones, SAMPLES_A_ROUND), most)
            for j in range(start, stop):
                needed = int(cells[ones, SAMPLES_A_ROUND + j - start])
                _fill_samples(y[j], first, size, needed, cells, y_tables[(j - start) * blocks :])
            for i in range(x.shape[0]):
                for j in range(start, stop if smallest(-load(terms, (i, start))) else start):
                    if terms[i, j]:
                        left, right = x_tables[i * blocks :], y_tables[(j - start) * blocks :]
                        own = int(terms[i, j])
                        added = derivatives(left, right, cells[ones], blocks, own, rho[i, j])
                        for k in range(len(added)):
                            sums[k, i, j] += added[k]


@inlined
def _narrow_part(sums: np.ndarray, i: int, j: int, rho: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Three derivatives of the narrow samples' log-likelihood."""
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
    return first, second, third


@entry
def advance(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    split: bool,
    narrow: np.ndarray,
    wide: np.ndarray,
    state: np.ndarray,
) -> None:
    """Take a step of Halley's method for each pair of a split pass, or of a dense one."""
    for i in range(state.shape[1]):
        for j in range(0, state.shape[2], WIDTH):
            rho = load(state, (RHO, i, j))
            terms = load(state, (SPLIT_TERMS if split else TERMS, i, j))
            if smallest(-terms) == 0.0:
                continue
            first = second = third = omitted = spread(0.0)
            if split:
                first, second, third = _narrow_part(narrow, i, j, rho)
                omitted = _moment_error(x, y, narrow, i, j, rho)
            first, third = first + load(wide, (FIRST, i, j)), third + load(wide, (THIRD, i, j))
            curvature = -(second + load(wide, (SECOND, i, j)))
            step, curving = _halley(first, curvature, third)
            distance, doubt = 1.0 - absolute(rho), load(wide, (EXPOSURE, i, j)) / curvature
            reach = absolute(rho) + minimum(absolute(step), LAST_STEP * distance)
            power = exp(terms * log(maximum(reach, 1e-30)))
            series_error = doubt * ((terms + 1.0) * power + 1e-16 * n) / (distance * distance)
            information = curvature * (1.0 - rho * rho) * (1.0 - rho * rho)
            # Each comparison fails for NaN, which gives the pair up.
            sound = if_less(0.0, terms, if_less(0.0, curvature, 1.0, 0.0), 0.0)
            sound = if_less(series_error, 0.01, sound, 0.0)
            near = if_less(absolute(step), LAST_STEP * distance, sound, 0.0)
            near = if_less(absolute(curving), LAST_STEP, near, 0.0)
            near = if_less(series_error, TOLERANCE, near, 0.0)
            near = if_less(omitted, MOMENT_TOLERANCE * curvature, near, 0.0)
            settled = if_less(TRUSTED_INFORMATION, information, near, 0.0)
            moved = rho + minimum(maximum(step, -0.5 * (1.0 + rho)), 0.5 * (1.0 - rho))
            moved = if_less(0.0, sound, moved, rho)
            more = if_less(absolute(moved), MOST_RHO, sound - near, 0.0)
            more = if_less(terms, MAX_TERMS, more, if_less(series_error, TOLERANCE, more, 0.0))
            kept = if_less(0.0, terms, _on_grid(moved), rho)
            following = if_less(0.0, terms, 0.0, load(state, (TERMS, i, j)))
            if total(more) > 0.0:
                wanted = _terms_for(moved, maximum(1.5 * doubt, 1.0))
                following = if_less(0.0, more, wanted, following)
            store(state, (RHO, i, j), if_less(0.0, settled, moved, kept))
            store(state, (TERMS, i, j), following)
            store(state, (SETTLED, i, j), load(state, (SETTLED, i, j)) + settled)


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
