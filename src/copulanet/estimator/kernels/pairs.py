"""Estimate a block of pairs, choosing the route for each."""

import math
from typing import NamedTuple

import numpy as np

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
    LATENT_SQUARE,
    OCCUPIED,
    SAMPLES,
    SCORE_SQUARE,
    SUMMARY,
    place_levels,
)
from copulanet.estimator.kernels.maximise import THETA_LIMIT, climb, maximise_points, search
from copulanet.estimator.kernels.series import MAX_TERMS, climb_series, fill_table
from copulanet.estimator.kernels.significance import finish_tests, start_test

INTERIOR, BOUNDARY, CONSTANT, TOO_FEW = range(4)
MIN_SAMPLES = 5
# A maximum with less information than this (in atanh(rho)) may not be the only one.
TRUSTED_INFORMATION = 3.0
# So may any maximum from fewer samples than this.
TRUSTED_SAMPLES = 12
# And any where a continuous variable has a smaller share of distinct values than this.
TRUSTED_UNTIED = 0.9


class Variables(NamedTuple):
    """One side of a tile; the first axis of each array is the variable."""

    codes: np.ndarray
    order: np.ndarray
    levels: np.ndarray
    discrete: np.ndarray
    margins: np.ndarray
    tables: np.ndarray


class Scratch(NamedTuple):
    """One thread's working space. `margins` and `tables` have an entry for x and one for y."""

    keys: np.ndarray
    cells: np.ndarray
    samples: np.ndarray
    parts: np.ndarray
    margins: np.ndarray
    tables: np.ndarray
    log_factorial: np.ndarray


@entry
def prepare_variables(
    side: Variables, start: int, stop: int, calibrated: bool, scratch: Scratch
) -> None:
    """Fill the margins, and the series tables of complete variables."""
    keys, cells, n = scratch.keys, scratch.cells, side.codes.shape[1]
    for v in range(start, stop):
        margin = side.margins[v]
        for sample in range(padded(n)):
            code = side.codes[v, sample] if sample < n else -1
            keys[X_LEVEL, sample] = max(code, 0)
            cells[WEIGHT, sample] = code >= 0
        count_levels(keys[X_LEVEL], cells, n, margin, side.levels[v])
        place_levels(margin, side.levels[v], side.discrete[v], calibrated)
        if margin[SUMMARY, SAMPLES] == n and side.levels[v] > 1 and side.tables.shape[1]:
            locate(keys[X_LEVEL], margin, n, cells[X:])
            fill_table(
                side.tables[v], cells[WEIGHT], cells[X:], n, side.discrete[v], np.intp(MAX_TERMS)
            )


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


@inlined
def _trusted(information: float, points: float, n: float) -> bool:
    """Can this maximum be taken for the global one? `points` counts distinct continuous values."""
    return (
        information > TRUSTED_INFORMATION and n >= TRUSTED_SAMPLES and points >= TRUSTED_UNTIED * n
    )


@kernel
def _from_cells(
    scratch: Scratch,
    size: int,
    x: np.ndarray,
    y: np.ndarray,
    x_discrete: bool,
    y_discrete: bool,
    calibrated: bool,
    rho: float,
    rough: bool,
    try_series: bool,
) -> float:
    """The estimate for a tabulated pair. If only one variable is discrete, it is y."""
    keys, cells, parts, n = scratch.keys, scratch.cells, scratch.parts, x[SUMMARY, SAMPLES]
    locate(keys[X_LEVEL], x, size, cells[X:])
    locate(keys[Y_LEVEL], y, size, cells[Y:])
    if not y_discrete:
        plus = minus = spread(0.0)
        for start in range(0, size, WIDTH):
            weight = load(cells, (WEIGHT, start))
            a, b = load(cells, (X, start)), load(cells, (Y, start))
            plus, minus = plus + weight * (a + b) * (a + b), minus + weight * (a - b) * (a - b)
        return maximise_points(total(plus) / n, total(minus) / n)
    at_minus_one = limit_at_boundary(keys, cells, size, x, y, x_discrete, calibrated, -1.0)
    at_plus_one = limit_at_boundary(keys, cells, size, x, y, x_discrete, calibrated, 1.0)
    if max(at_minus_one, at_plus_one) > -math.inf:
        if calibrated:
            return 1.0 if at_plus_one > at_minus_one else -1.0
    else:
        information = math.nan
        if try_series:
            tables = scratch.tables
            rho, information = climb_series(
                tables[0], tables[1], np.intp(0), cells, size, x_discrete, y_discrete, rho, rough, n
            )
        if math.isnan(information):
            theta, _, information = climb(
                cells, size, x_discrete, parts, math.atanh(rho), -THETA_LIMIT, THETA_LIMIT
            )
            rho = math.tanh(theta)
        # The likelihood of a calibrated 2 × 2 table is concave in a monotone function of rho.
        two_by_two = x_discrete and x[SUMMARY, OCCUPIED] == y[SUMMARY, OCCUPIED] == 2
        points = n if x_discrete else x[SUMMARY, OCCUPIED]
        if _trusted(information, points, n) or (calibrated and two_by_two):
            return rho
    return search(cells, size, x_discrete, parts, at_minus_one, at_plus_one)


@inlined
def tabulate_pair(
    rows: Variables, i: int, columns: Variables, j: int, calibrated: bool, scratch: Scratch
) -> tuple[int, np.ndarray, np.ndarray]:
    """List a pair's cells; return their number and the two margins over the shared samples."""
    keys, cells = scratch.keys, scratch.cells
    size = tabulate(rows.order[i], rows.codes[i], columns.codes[j], columns.levels[j], keys, cells)
    shared = spread(0.0)
    for start in range(0, size, WIDTH):
        shared += load(cells, (WEIGHT, start))
    x, y = rows.margins[i], columns.margins[j]
    if x[SUMMARY, SAMPLES] != total(shared):
        x = scratch.margins[0]
        count_levels(keys[X_LEVEL], cells, size, x, rows.levels[i])
        place_levels(x, rows.levels[i], rows.discrete[i], calibrated)
    if y[SUMMARY, SAMPLES] != total(shared):
        y = scratch.margins[1]
        count_levels(keys[Y_LEVEL], cells, size, y, columns.levels[j])
        place_levels(y, columns.levels[j], columns.discrete[j], calibrated)
    return size, x, y


@inlined
def _estimate_pair(
    rows: Variables, i: int, columns: Variables, j: int, calibrated: bool, scratch: Scratch
) -> tuple[float, float, np.ndarray, np.ndarray, int, int]:
    """Return rho, and for its test: the scores' product, the margins, and their levels."""
    n = float(rows.codes.shape[1])
    x, y = rows.margins[i], columns.margins[j]
    x_discrete, y_discrete = rows.discrete[i], columns.discrete[j]
    complete = x[SUMMARY, SAMPLES] == n and y[SUMMARY, SAMPLES] == n
    few_cells = 4 * rows.levels[i] * columns.levels[j] < n
    varying = min(rows.levels[i], columns.levels[j]) > 1
    rho = math.nan
    if complete and varying and not few_cells and n >= TRUSTED_SAMPLES and rows.tables.shape[1]:
        x_table, y_table = rows.tables[i], columns.tables[j]
        products = spread(0.0)
        for block in range(x_table.shape[0]):
            products += load(x_table, (block, 1, 0)) * load(y_table, (block, 1, 0))
        product = total(products)
        if x_discrete or y_discrete:
            rho, rough = _starting_value(product, x, y)
            rho, information = climb_series(
                x_table,
                y_table,
                np.intp(MAX_TERMS),
                scratch.samples,
                int(n),
                x_discrete,
                y_discrete,
                rho,
                rough,
                n,
            )
            points = min(
                n if x_discrete else rows.levels[i], n if y_discrete else columns.levels[j]
            )
            if _trusted(information, points, n):
                return rho, product, x, y, rows.levels[i], columns.levels[j]
        else:
            squares = x[SUMMARY, SCORE_SQUARE] + y[SUMMARY, SCORE_SQUARE]
            plus, minus = squares + 2.0 * product / n, squares - 2.0 * product / n
            # Nearer to ±1 the difference has lost too many digits.
            if min(plus, minus) > 1e-6:
                return (
                    maximise_points(plus, minus),
                    product,
                    x,
                    y,
                    rows.levels[i],
                    columns.levels[j],
                )
    if x_discrete and not y_discrete:
        rows, i, columns, j = columns, j, rows, i
        x_discrete, y_discrete = y_discrete, x_discrete
    size, x, y = tabulate_pair(rows, i, columns, j, calibrated, scratch)
    if x[SUMMARY, SAMPLES] < MIN_SAMPLES or min(x[SUMMARY, OCCUPIED], y[SUMMARY, OCCUPIED]) < 2:
        return math.nan, math.nan, x, y, rows.levels[i], columns.levels[j]
    product = score_product(scratch.keys, scratch.cells, size, x, y)
    start, rough = _starting_value(product, x, y)
    untried = math.isnan(rho)
    rho = _from_cells(
        scratch,
        size,
        x,
        y,
        x_discrete,
        y_discrete,
        calibrated,
        start if untried else rho,
        rough,
        untried,
    )
    return rho, product, x, y, rows.levels[i], columns.levels[j]


@entry
def estimate_rows(
    rows: Variables,
    columns: Variables,
    diagonal: bool,
    calibrated: bool,
    rho: np.ndarray,
    shared: np.ndarray,
    status: np.ndarray,
    log10_p: np.ndarray,
    start: int,
    stop: int,
    scratch: Scratch,
) -> None:
    """Fill rows start … stop of a tile; on the `diagonal`, only the pairs with i < j.

    An empty `log10_p` skips the tests.
    """
    log_factorial, parts = scratch.log_factorial, scratch.parts
    # Columns outermost, so that the few rows' tables stay in the CPU's cache.
    for j in range(start + 1 if diagonal else 0, columns.levels.size):
        for i in range(start, min(stop, j) if diagonal else stop):
            estimate, product, x, y, x_levels, y_levels = _estimate_pair(
                rows, i, columns, j, calibrated, scratch
            )
            rho[i, j], shared[i, j] = estimate, x[SUMMARY, SAMPLES]
            test = math.nan
            if math.isnan(estimate):
                status[i, j] = TOO_FEW if shared[i, j] < MIN_SAMPLES else CONSTANT
            else:
                status[i, j] = BOUNDARY if abs(estimate) == 1.0 else INTERIOR
                if log10_p.size:
                    test = start_test(product, x, y, x_levels, y_levels, log_factorial, parts)
            if log10_p.size:
                log10_p[i, j] = test
    if log10_p.size:
        for i in range(start, stop):
            finish_tests(log10_p[i], shared[i], i + 1 if diagonal else 0, parts)
