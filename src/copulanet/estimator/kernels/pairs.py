"""Finish a patch of pairs: estimate those that the fast route left, and test them all."""

import math
from typing import NamedTuple

import numpy as np

from copulanet.estimator.kernels import placed
from copulanet.estimator.kernels.bulk import RHO, SETTLED
from copulanet.estimator.kernels.cells import (
    WEIGHT,
    X_LEVEL,
    Y_LEVEL,
    X,
    Y,
    count_levels,
    limit_at_boundary,
    locate,
    padded,
    score_product,
    tabulate,
)
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, spread, total
from copulanet.estimator.kernels.margins import (
    COUNT,
    LATENT_SQUARE,
    OCCUPIED,
    SAMPLES,
    SCORE,
    SCORE_SQUARE,
    SUMMARY,
    place_levels,
)
from copulanet.estimator.kernels.maximise import best_of_cells, maximise_points
from copulanet.estimator.kernels.significance import finish_tests, start_test

INTERIOR, BOUNDARY, CONSTANT, TOO_FEW, DETERMINED = range(5)
MIN_SAMPLES = 5
# Columns are taken a strip at a time, whose values stay in the CPU's cache.
VALUES_A_STRIP = 2**16


class Variables(NamedTuple):
    """One side of a tile; the first axis of each array is the variable."""

    codes: np.ndarray
    order: np.ndarray
    levels: np.ndarray
    discrete: np.ndarray
    determined: np.ndarray
    margins: np.ndarray
    placed: np.ndarray
    calibrated: bool
    covariates: int


class Scratch(NamedTuple):
    """One thread's working space. `margins` and `tables` have an entry for x and one for y."""

    keys: np.ndarray
    cells: np.ndarray
    parts: np.ndarray
    margins: np.ndarray
    tables: np.ndarray
    log_factorial: np.ndarray


@entry
def prepare_variables(side: Variables, start: int, stop: int, scratch: Scratch) -> None:
    """Fill the margins, and place the samples by them."""
    keys, cells, n = scratch.keys, scratch.cells, side.codes.shape[1]
    for v in range(start, stop):
        margin, own = side.margins[v], side.placed[v]
        for sample in range(padded(n)):
            code = side.codes[v, sample] if sample < n else -1
            keys[X_LEVEL, sample] = max(code, 0)
            cells[WEIGHT, sample] = code >= 0
        count_levels(keys[X_LEVEL], cells, n, margin, side.levels[v])
        place_levels(margin, side.levels[v], side.discrete[v], side.calibrated)
        if side.levels[v] > 1:
            locate(keys[X_LEVEL], margin, n, own)
            for sample in range(n):
                own[placed.USED, sample] = used = cells[WEIGHT, sample]
                own[placed.SCORE, sample] = used * margin[SCORE, keys[X_LEVEL, sample]]


@inlined
def _starting_value(product: float, x: np.ndarray, y: np.ndarray) -> tuple[float, bool]:
    """A guess that is right to first order in what the intervals hide, and whether it is rough."""
    x_square, y_square = x[SUMMARY, LATENT_SQUARE], y[SUMMARY, LATENT_SQUARE]
    seen = x[SUMMARY, SCORE_SQUARE] * y[SUMMARY, SCORE_SQUARE] / (x_square * y_square)
    plain = product / (x[SUMMARY, SAMPLES] * seen)
    shrunk = min(2.0 - x_square - y_square, 0.5)
    rho = plain / (1.0 - shrunk / (1.0 + plain * plain))
    rho = plain / (1.0 - shrunk / (1.0 + rho * rho))
    limit = max(0.5, 1.0 - 0.5 * (1.0 - seen) - 1e-4) if seen > 0.35 else 0.5
    return min(max(rho, -limit), limit), seen < 0.8


@kernel
def tabulate_pair(
    rows: Variables, i: int, columns: Variables, j: int, scratch: Scratch
) -> tuple[int, np.ndarray, np.ndarray]:
    """List a pair's cells; return their number and the two margins over the shared samples."""
    keys, cells, n = scratch.keys, scratch.cells, rows.codes.shape[1]
    x, y = rows.margins[i], columns.margins[j]
    complete = x[SUMMARY, SAMPLES] == n == y[SUMMARY, SAMPLES]
    lowest = int(x[COUNT, 0]) if complete else 0
    size = tabulate(
        rows.order[i],
        rows.codes[i],
        columns.codes[j],
        columns.levels[j],
        lowest,
        y[COUNT],
        keys,
        cells,
    )
    shared = spread(0.0)
    for start in range(0, size, WIDTH):
        shared += load(cells, (WEIGHT, start))
    if x[SUMMARY, SAMPLES] != total(shared):
        x = scratch.margins[0]
        count_levels(keys[X_LEVEL], cells, size, x, rows.levels[i])
        place_levels(x, rows.levels[i], rows.discrete[i], rows.calibrated)
    if y[SUMMARY, SAMPLES] != total(shared):
        y = scratch.margins[1]
        count_levels(keys[Y_LEVEL], cells, size, y, columns.levels[j])
        place_levels(y, columns.levels[j], columns.discrete[j], rows.calibrated)
    return size, x, y


@kernel
def _from_cells(
    rows: Variables, i: int, columns: Variables, j: int, scratch: Scratch
) -> tuple[float, float, np.ndarray, np.ndarray]:
    """Return rho, the scores' product and the margins. A lone discrete variable is the column."""
    size, x, y = tabulate_pair(rows, i, columns, j, scratch)
    keys, cells, n = scratch.keys, scratch.cells, x[SUMMARY, SAMPLES]
    if n < MIN_SAMPLES or min(x[SUMMARY, OCCUPIED], y[SUMMARY, OCCUPIED]) < 2:
        return math.nan, math.nan, x, y
    product = score_product(keys, cells, size, x, y)
    locate(keys[X_LEVEL], x, size, cells[X:])
    locate(keys[Y_LEVEL], y, size, cells[Y:])
    if not columns.discrete[j]:
        plus = minus = spread(0.0)
        for start in range(0, size, WIDTH):
            weight = load(cells, (WEIGHT, start))
            a, b = load(cells, (X, start)), load(cells, (Y, start))
            plus, minus = plus + weight * (a + b) * (a + b), minus + weight * (a - b) * (a - b)
        return maximise_points(total(plus) / n, total(minus) / n), product, x, y
    x_discrete, calibrated = rows.discrete[i], rows.calibrated
    limits = (
        limit_at_boundary(keys, cells, size, x, y, x_discrete, calibrated, -1.0),
        limit_at_boundary(keys, cells, size, x, y, x_discrete, calibrated, 1.0),
    )
    if calibrated and max(limits) > -math.inf:
        return 1.0 if limits[1] > limits[0] else -1.0, product, x, y
    rho, rough = _starting_value(product, x, y)
    # The likelihood of a calibrated 2 × 2 table is concave in a monotone function of rho.
    one_hill = calibrated and x_discrete and x[SUMMARY, OCCUPIED] == y[SUMMARY, OCCUPIED] == 2
    points = n if x_discrete else x[SUMMARY, OCCUPIED]
    rho = best_of_cells(scratch, size, x_discrete, limits, rho, rough, n, points, one_hill)
    return rho, product, x, y


@entry
def finish_plain(
    rows: Variables,
    columns: Variables,
    diagonal: bool,
    state: np.ndarray,
    products: np.ndarray,
    rho: np.ndarray,
    shared: np.ndarray,
    status: np.ndarray,
    log10_p: np.ndarray,
    scratch: Scratch,
) -> None:
    """Fill the four results from the fast route's `state`; on the `diagonal`, only for i < j."""
    log_factorial, parts = scratch.log_factorial, scratch.parts
    height, width = rows.levels.size, columns.levels.size
    strip = max(WIDTH, VALUES_A_STRIP // rows.codes.shape[1])
    for place in range(height * ((width + strip - 1) // strip)):
        i, start = place % height, place // height * strip
        for j in range(max(start, i + 1 if diagonal else 0), min(start + strip, width)):
            estimate, product = state[RHO, i, j], products[i, j]
            x, y = rows.margins[i], columns.margins[j]
            if not state[SETTLED, i, j]:
                # A table is made from the samples of x above its lowest level.
                sparser = columns.discrete[j] and y[COUNT, 0] > x[COUNT, 0]
                if rows.discrete[i] and (sparser or not columns.discrete[j]):
                    estimate, product, y, x = _from_cells(columns, j, rows, i, scratch)
                else:
                    estimate, product, x, y = _from_cells(rows, i, columns, j, scratch)
            rho[i, j], shared[i, j], log10_p[i, j] = estimate, x[SUMMARY, SAMPLES], math.nan
            if math.isnan(estimate):
                status[i, j] = TOO_FEW if shared[i, j] < MIN_SAMPLES else CONSTANT
            else:
                status[i, j] = BOUNDARY if abs(estimate) == 1.0 else INTERIOR
                log10_p[i, j] = start_test(
                    product, x, y, rows.levels[i], columns.levels[j], log_factorial, parts
                )
    for i in range(height):
        finish_tests(log10_p[i], shared[i], rows.covariates, i + 1 if diagonal else 0, parts)
