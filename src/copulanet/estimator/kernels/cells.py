"""A pair's contingency table, kept as the list of its occupied cells.

`keys` holds each cell's two levels. `cells` holds its count and its place in the latent plane,
padded to whole lanes with cells of weight 0.
"""

import math

import numpy as np

from copulanet.estimator.kernels.jit import inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.margins import (
    BELOW,
    COUNT,
    DENOMINATOR,
    LOWER,
    SCORE,
    SUMMARY,
    UPPER,
    clear_counts,
)

# Rows of `cells`. X and Y are each the first of three: lower end, upper end, probability.
WEIGHT, X, Y = 0, 1, 4
# Working space: two rows by cell, then from PULL on a row for each variable, by level.
SPARE, BASE_SLOPE, PULL = 7, 8, 9
CELL_ROWS = 11
# Rows of `keys`. LAST_CELL is working space, by level of y.
X_LEVEL, Y_LEVEL, LAST_CELL = range(3)
KEY_ROWS = 3


@inlined
def padded(size: int) -> int:
    return (size + WIDTH - 1) // WIDTH * WIDTH


@kernel
def tabulate(
    order: np.ndarray,
    x_codes: np.ndarray,
    y_codes: np.ndarray,
    y_levels: int,
    lowest: int,
    y_counts: np.ndarray,
    keys: np.ndarray,
    cells: np.ndarray,
) -> int:
    """List the cells of the shared samples by rising x, which `order` sorts; return how many.

    If no value is missing, `lowest` may give the number of samples at x's lowest level. Where they
    are many, as zeros are, their cells are what the others leave of `y_counts`.
    """
    lowest = lowest if 2 * lowest > order.size else 0
    for level in range(y_levels):
        keys[LAST_CELL, level] = -1
    size = 0
    if lowest:
        for level in range(y_levels):
            cells[WEIGHT, level] = y_counts[level]
        for position in range(lowest, order.size):
            cells[WEIGHT, np.uint32(y_codes[np.uint32(order[position])])] -= 1.0
        for level in range(y_levels):
            keys[X_LEVEL, size], keys[Y_LEVEL, size] = 0, level
            cells[WEIGHT, size] = cells[WEIGHT, level]
            size += cells[WEIGHT, size] > 0.0
    first_of_row = 0
    row = -1
    for position in range(lowest, order.size):
        sample = np.uint32(order[position])
        x, y = x_codes[sample], y_codes[sample]
        if x < 0 or y < 0:
            continue
        first_of_row = size if x != row else first_of_row
        row = x
        cell = keys[LAST_CELL, np.uint32(y)]
        if cell >= first_of_row:
            cells[WEIGHT, np.uint32(cell)] += 1.0
        else:
            keys[LAST_CELL, np.uint32(y)] = size
            keys[X_LEVEL, np.uint32(size)] = x
            keys[Y_LEVEL, np.uint32(size)] = y
            cells[WEIGHT, np.uint32(size)] = 1.0
            size += 1
    for cell in range(size, padded(size)):
        keys[X_LEVEL, cell] = keys[X_LEVEL, 0]
        keys[Y_LEVEL, cell] = keys[Y_LEVEL, 0]
        cells[WEIGHT, cell] = 0.0
    return size


@kernel
def count_levels(
    level_of_cell: np.ndarray, cells: np.ndarray, size: int, margin: np.ndarray, levels: int
) -> None:
    clear_counts(margin, levels)
    for cell in range(size):
        margin[COUNT, np.uint32(level_of_cell[cell])] += cells[WEIGHT, cell]


@kernel
def locate(level_of_cell: np.ndarray, margin: np.ndarray, size: int, rows: np.ndarray) -> None:
    """Copy each cell's ends and probability from a margin to `rows`: cells[X:] or cells[Y:]."""
    share = 1.0 / margin[SUMMARY, DENOMINATOR]
    for cell in range(padded(size)):
        level = np.uint32(level_of_cell[cell])
        rows[0, cell] = margin[LOWER, level]
        rows[1, cell] = margin[UPPER, level]
        rows[2, cell] = margin[COUNT, level] * share


@kernel
def score_product(
    keys: np.ndarray, cells: np.ndarray, size: int, x: np.ndarray, y: np.ndarray
) -> float:
    """The sum over samples of the two scores' product: the log-likelihood's slope at rho = 0."""
    product = 0.0
    for cell in range(size):
        x_score = x[SCORE, np.uint32(keys[X_LEVEL, cell])]
        product += cells[WEIGHT, cell] * x_score * y[SCORE, np.uint32(keys[Y_LEVEL, cell])]
    return product


@kernel
def limit_at_boundary(
    keys: np.ndarray,
    cells: np.ndarray,
    size: int,
    x: np.ndarray,
    y: np.ndarray,
    x_discrete: bool,
    calibrated: bool,
    sign: float,
) -> float:
    """The log-likelihood at rho = sign, or -inf where the data rule that out. y is discrete.

    It is computed from counts, not from the likelihood near the end.
    """
    whole = y[SUMMARY, DENOMINATOR]
    value = 0.0
    for cell in range(size):
        i, j = keys[X_LEVEL, cell], keys[Y_LEVEL, cell]
        x_top = x[BELOW, i] + x[COUNT, i]
        y_bottom = y[BELOW, j] if sign > 0 else whole - y[BELOW, j] - y[COUNT, j]
        y_top = y_bottom + y[COUNT, j]
        overlap = min(x_top, y_top) - max(x[BELOW, i], y_bottom)
        if x_discrete:
            chance = overlap / whole
        elif calibrated:
            # Tied values can sit right on a cut, with samples on both sides of it.
            z = sign * x[LOWER, i]
            on_cut = overlap > 0 and min(abs(z - y[LOWER, j]), abs(z - y[UPPER, j])) < 1e-12
            chance = 1.0 if overlap == x[COUNT, i] else 0.5 * on_cut
        elif x_top in (y_bottom, y_top):
            chance = 0.5
        else:
            chance = 1.0 if y_bottom < x_top < y_top else 0.0
        if chance <= 0.0:
            return -math.inf
        value += cells[WEIGHT, cell] * math.log(chance)
    return value
