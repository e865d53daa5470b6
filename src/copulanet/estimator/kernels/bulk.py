"""The fast route: climb the likelihoods of a whole tile of pairs at once, a lane a pair.

A split pass takes most samples by their `moments`, and the `wide` ones by Mehler's series. It
settles most pairs; the rest take dense passes, with the series for every sample. A pair is accepted
only where the bounds on both errors allow.
"""

import math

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
    nearest_whole,
    smallest,
    spread,
    sqrt,
    store,
    total,
)
from copulanet.estimator.kernels.listed import (
    CORRECTION,
    EXPOSURE,
    FIRST,
    OMITTED,
    OWN,
    SECOND,
    THIRD,
)
from copulanet.estimator.kernels.maximise import TRUSTED_INFORMATION
from copulanet.estimator.kernels.moments import (
    REMAINDER,
    correct_all,
    correction_drift,
    moment_derivatives,
    narrow_error,
)
from copulanet.estimator.kernels.normal import density, exp, log
from copulanet.estimator.kernels.placed import CHANCE, LOWER, SCORE, UPPER, USED
from copulanet.estimator.kernels.series import (
    MAX_TERMS,
    MIN_TERMS,
    TOLERANCE,
)

# The most that the omitted cumulants may move an estimate.
MOMENT_TOLERANCE = 6e-7
MOST_RHO = 0.99
# Halley's method leaves an error of the order of the cube of its last step.
LAST_STEP = 5e-3
# Where the scores keep less than this share of the information, they are no guide to rho.
ROUGH = 0.35
# The features of the second and third derivatives at rho = 0, as for `moments.MOMENTS`.
AT_ZERO = (0, 2, 5)
# Rows of a side's traits, a column a variable. A variable that is not ELIGIBLE has no pair here.
ELIGIBLE, SEEN, LATENT_SQUARE, LEVELS, DEPARTING, SAVED, OWN_REMAINDER = range(7)
TRAIT_ROWS = 7
# A pair's TERMS of the series are 0 once it is SETTLED or given up.
# SPLIT_TERMS are the same, or 0 for a pair that has no split pass.
RHO, TERMS, SETTLED, SPLIT_TERMS = range(4)


@entry
def fill_at_zero(
    placed: np.ndarray, chosen: np.ndarray, first: int, left: bool, features: np.ndarray
) -> None:
    """The features of AT_ZERO, from the means h of the first three Hermite polynomials."""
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
            narrow = maximum(x[SAVED, i] + load(y, (SAVED, j)) - n, 0.0)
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


@entry
def begin(
    x: np.ndarray,
    y: np.ndarray,
    samples: np.ndarray,
    split: np.ndarray,
    product: np.ndarray,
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
            # The doubt is a guess, on the safe side: a second pass costs more than a term does.
            terms = _terms_for(rho, (1.5 + 36.0 * rho * rho) / sqrt(seen))
            terms = if_less(terms, MAX_TERMS, if_less(0.0, n, terms, 0.0), 0.0)
            store(state, (SPLIT_TERMS, i, j), terms * load(split, (i, j)))
            store(state, (RHO, i, j), rho)
            store(state, (TERMS, i, j), terms)
            store(state, (SETTLED, i, j), spread(0.0))


@entry
def bound_moments(
    placed: tuple[np.ndarray, np.ndarray],
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    narrow: np.ndarray,
    state: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the narrow samples' part to OMITTED; or, where that is too much, correct them too."""
    for i in range(placed[0].shape[0]):
        for j in range(0, state.shape[2], WIDTH):
            rho, own = load(state, (RHO, i, j)), x[OWN_REMAINDER, i] + load(y, (OWN_REMAINDER, j))
            omitted = narrow_error(load(narrow, (REMAINDER, i, j)) + own, rho)
            omitted, rest = omitted + load(sums, (OMITTED, i, j)), 1.0 - rho * rho
            # A guess at the curvature, on the safe side.
            allowed = 0.8 * MOMENT_TOLERANCE * n * (2.0 - rest) / (rest * rest)
            unbounded = if_less(omitted, allowed, 0.0, load(state, (SPLIT_TERMS, i, j)))
            store(sums, (OMITTED, i, j), if_less(0.0, unbounded, math.inf, omitted))
            for k in range(j, j + WIDTH if total(unbounded) else j):
                if sums[OMITTED, i, k] == math.inf:
                    corrected = correct_all(placed[0][i], placed[1][k], n, state[RHO, i, k])
                    sums[CORRECTION, i, k], sums[OMITTED, i, k] = corrected


@entry
def advance(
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
            first = second = third = correction = omitted = spread(0.0)
            if split:
                own = (
                    load(wide, (OWN, i, j)),
                    load(wide, (OWN + 1, i, j)),
                    load(wide, (OWN + 2, i, j)),
                )
                first, second, third = moment_derivatives(narrow, i, j, own, rho)
                correction, omitted = load(wide, (CORRECTION, i, j)), load(wide, (OMITTED, i, j))
                first += correction
            first, third = first + load(wide, (FIRST, i, j)), third + load(wide, (THIRD, i, j))
            curvature = -(second + load(wide, (SECOND, i, j)))
            step, curving = _halley(first, curvature, third)
            omitted += correction_drift(correction, rho, step)
            distance, doubt = 1.0 - absolute(rho), load(wide, (EXPOSURE, i, j)) / curvature
            reach = absolute(rho) + minimum(absolute(step), LAST_STEP * distance)
            power = exp(terms * log(maximum(reach, 1e-30)))
            series_error = doubt * ((terms + 1.0) * power + 1e-16 * n) / (distance * distance)
            information = curvature * (1.0 - rho * rho) * (1.0 - rho * rho)
            # Each comparison fails for NaN, which gives the pair up.
            sound = if_less(0.0, terms, if_less(0.0, curvature, 1.0, 0.0), 0.0)
            sound = if_less(series_error, 0.01, sound, 0.0)
            near = if_less(absolute(step), LAST_STEP * distance, sound, 0.0)
            near = if_less(absolute(step) * curving * curving, LAST_STEP**3, near, 0.0)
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
