"""Finish a patch of pairs given covariates, where each sample is a cell of its own."""

import math

import numpy as np

from copulanet.estimator.kernels import placed
from copulanet.estimator.kernels.bulk import RHO, SETTLED
from copulanet.estimator.kernels.cells import WEIGHT, X, Y, limit_at_boundary
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    if_less,
    load,
    maximum,
    minimum,
    smallest,
    spread,
    store,
    total,
)
from copulanet.estimator.kernels.margins import (
    MODAL_COUNT,
    OCCUPIED,
    SAMPLES,
    SCORE_SQUARE,
    SUMMARY,
)
from copulanet.estimator.kernels.maximise import best_of_cells
from copulanet.estimator.kernels.nodes import Patch, list_jumps
from copulanet.estimator.kernels.normal import log
from copulanet.estimator.kernels.pairs import (
    BOUNDARY,
    CONSTANT,
    DETERMINED,
    INTERIOR,
    MIN_SAMPLES,
    TOO_FEW,
    Scratch,
    Variables,
    tabulate_pair,
)
from copulanet.estimator.kernels.saddlepoint import log_tails
from copulanet.estimator.kernels.significance import COMMON_SHARE, finish_tests

# With less variance of the score than this, the covariates leave nothing to estimate from: as
# for two mutations that each occur in another batch.
LEAST_VARIANCE = 1e-3
# Within this many standard deviations (p above 0.08) the normal tail serves.
UNREMARKABLE = 1.75


@kernel
def list_samples(x: np.ndarray, y: np.ndarray, n: int, cells: np.ndarray) -> None:
    for s in range(0, n, WIDTH):
        used = load(x, (placed.USED, s)) * load(y, (placed.USED, s))
        store(cells, (WEIGHT, s), used)
        for row in range(3):
            # A harmless interval stands in for a sample that is not used.
            store(cells, (X + row, s), if_less(0.0, used, load(x, (row, s)), 0.1 * row))
            store(cells, (Y + row, s), if_less(0.0, used, load(y, (row, s)), 0.1 * row))


@kernel
def limit_of_samples(x: np.ndarray, y: np.ndarray, n: int, sign: float) -> tuple[float, float]:
    """The log-likelihood at rho = sign, or -inf; and, if it is finite, the one at rho = 0."""
    value = independent = spread(0.0)
    for s in range(0, n, WIDTH):
        used = load(x, (placed.USED, s)) * load(y, (placed.USED, s))
        x_low, x_chance = load(x, (placed.BELOW, s)), load(x, (placed.CHANCE, s))
        y_low, y_chance = load(y, (placed.BELOW, s)), load(y, (placed.CHANCE, s))
        y_low = y_low if sign > 0 else 1.0 - y_low - y_chance
        overlap = minimum(x_low + x_chance, y_low + y_chance) - maximum(x_low, y_low)
        overlap = if_less(0.0, used, overlap, 1.0)
        if smallest(overlap) <= 0.0:
            return -math.inf, 0.0
        value += log(overlap)
        independent += log(if_less(0.0, used, x_chance * y_chance, 1.0))
    return total(value), total(independent)


@inlined
def _shared_squares(x: np.ndarray, y: np.ndarray, n: int) -> float:
    """The product of the two scores' sums of squares."""
    x_square = y_square = spread(0.0)
    for s in range(0, n, WIDTH):
        a, b = load(x, (placed.SCORE, s)), load(y, (placed.SCORE, s))
        x_square += a * a * load(y, (placed.USED, s))
        y_square += b * b * load(x, (placed.USED, s))
    return total(x_square) * total(y_square)


@kernel
def _estimate(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    shared: float,
    ordered: float,
    start: float,
    scratch: Scratch,
) -> float:
    """`ordered` is the sign of a perfect dependence that the plain values allow, or 0."""
    at_minus_one, below = limit_of_samples(x, y, n, -1.0)
    at_plus_one, above = limit_of_samples(x, y, n, 1.0)
    # As without covariates, such data are at the boundary, unless the covariates explain them.
    if (ordered < 0 and at_minus_one > below) or (ordered > 0 and at_plus_one > above):
        return ordered
    list_samples(x, y, n, scratch.cells)
    limits = at_minus_one, at_plus_one
    return best_of_cells(scratch, n, True, limits, start, True, shared, shared, False)


@inlined
def _modal_share(margin: np.ndarray) -> float:
    return margin[SUMMARY, MODAL_COUNT] / margin[SUMMARY, SAMPLES]


@entry
def finish_adjusted(
    rows: Variables,
    columns: Variables,
    diagonal: bool,
    state: np.ndarray,
    products: np.ndarray,
    variances: np.ndarray,
    patch: Patch,
    rho: np.ndarray,
    shared: np.ndarray,
    status: np.ndarray,
    log10_p: np.ndarray,
    scratch: Scratch,
) -> None:
    """As `pairs.finish_plain`. `variances` are the score's if the column's variable is the random
    one, and if the row's is."""
    n, keys, cells = rows.codes.shape[1], scratch.keys, scratch.cells
    for i in range(rows.levels.size):
        for j in range(i + 1 if diagonal else 0, columns.levels.size):
            x, y, u, v = rows.placed[i], columns.placed[j], rows.margins[i], columns.margins[j]
            x_share, y_share = _modal_share(u), _modal_share(v)
            complete = u[SUMMARY, SAMPLES] == n == v[SUMMARY, SAMPLES]
            squares = u[SUMMARY, SCORE_SQUARE] * v[SUMMARY, SCORE_SQUARE] * n * n
            size, settled = 0, state[SETTLED, i, j] > 0
            if not (complete and settled):
                size, u, v = tabulate_pair(rows, i, columns, j, scratch)
                squares = squares if complete else _shared_squares(x, y, n)
            count = u[SUMMARY, SAMPLES]
            rho[i, j], log10_p[i, j], shared[i, j] = math.nan, math.nan, count
            if count < MIN_SAMPLES + rows.covariates:
                status[i, j] = TOO_FEW
                continue
            if min(u[SUMMARY, OCCUPIED], v[SUMMARY, OCCUPIED]) < 2:
                status[i, j] = CONSTANT
                continue
            # A lumpy variable is taken as random given the other's scores. Of two as lumpy,
            # the larger variance decides, so that their order does not matter.
            lumpy, variance = max(x_share, y_share) >= COMMON_SHARE, squares / count
            swapped = False
            if lumpy:
                swapped = (x_share, variances[1, i, j]) > (y_share, variances[0, i, j])
                x, y = (y, x) if swapped else (x, y)
                variance = variances[int(swapped), i, j]
            if rows.determined[i] or columns.determined[j] or not variance > LEAST_VARIANCE:
                status[i, j] = DETERMINED
                continue
            estimate, product = state[RHO, i, j], products[i, j]
            if not settled:
                ordered = 0.0
                for sign in (-1.0, 1.0):
                    if limit_at_boundary(keys, cells, size, u, v, True, True, sign) > -math.inf:
                        ordered = sign
                estimate = _estimate(x, y, n, count, ordered, estimate, scratch)
            rho[i, j], status[i, j] = estimate, BOUNDARY if abs(estimate) == 1.0 else INTERIOR
            log10_p[i, j] = min(product * product / (count * variance), 1.0)
            product *= math.sqrt(1.0 - rows.covariates / count)
            if lumpy and product * product > UNREMARKABLE**2 * variance:
                if swapped:
                    listed = list_jumps(columns, patch.right, j, y, patch.left, i, cells)
                else:
                    listed = list_jumps(rows, patch.left, i, y, patch.right, j, cells)
                log10_p[i, j] = log_tails(x, y, n, product, variance, cells, listed) / math.log(10)
        first = i + 1 if diagonal else 0
        finish_tests(log10_p[i], shared[i], rows.covariates, first, scratch.parts)
