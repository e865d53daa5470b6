"""Sparse counts given one covariate, at a cost that goes by the samples where both are not zero.

Within a cell of a pair's table, a sample's log-likelihood is a smooth function of the covariate. So
its sum over the cell's samples is a weighted sum over a few Chebyshev nodes. That serves the full
cells, where one variable is at its lowest level. The other samples are listed one by one.
"""

import math
from typing import NamedTuple

import numpy as np

from copulanet.estimator.kernels.cells import SPARE, WEIGHT, X, Y, padded
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, spread, store, total
from copulanet.estimator.kernels.margins import COUNT, SCORE_SQUARE, SUMMARY
from copulanet.estimator.kernels.maximise import TRUSTED_INFORMATION
from copulanet.estimator.kernels.pairs import Scratch, Variables
from copulanet.estimator.kernels.placed import JUMP, RARE, SCORE, USED
from copulanet.estimator.kernels.series import TOLERANCE, climb_series, derivatives, fill_table

NODES = 24
MOST_LEVELS = 8
# The series is tabulated this far for each variable; a pair that needs more makes its own tables.
READY_TERMS = 12
# A cell costs about as much here as this many samples do in a dense pass.
CELL_COST = 4
# The samples of this many variables stay in the CPU's cache.
COLUMNS_A_ROUND = 16
ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
# Turn values at the nodes into the last two Chebyshev coefficients.
LAST_COEFFICIENTS = np.cos(np.outer([NODES - 2, NODES - 1], ANGLES)) * 2 / NODES


class OnNodes(NamedTuple):
    """A side's lowest `levels` (0 for a variable that has no pair here), each at every node: their
    intervals as in `kernels.placed`, their weights, and their `series` tables. Level 0's weights
    are those of all samples; its own come last. `rare` counts the samples above these levels."""

    levels: np.ndarray
    rare: np.ndarray
    placed: np.ndarray
    weights: np.ndarray
    tables: np.ndarray


class Patch(NamedTuple):
    """`shares` has a row a sample: its part in each node's weight."""

    left: OnNodes
    right: OnNodes
    shares: np.ndarray


@entry
def fill_nodes(codes: np.ndarray, shares: np.ndarray, side: OnNodes) -> None:
    for v in range(codes.shape[0]):
        own = side.placed[v]
        fill_table(side.tables[v], own[USED], own, side.levels[v] * NODES, READY_TERMS)
        for s in range(codes.shape[1] if side.levels[v] else 0):
            _add(side.weights[v], 0, shares[s], 1.0)
            if codes[v, s] < side.levels[v]:
                _add(side.weights[v], (codes[v, s] or MOST_LEVELS) * NODES, shares[s], 1.0)


@inlined
def _add(weights: np.ndarray, at: int, added: np.ndarray, sign: float) -> None:
    for q in range(0, NODES, WIDTH):
        store(weights, (at + q,), load(weights, (at + q,)) + sign * load(added, (q,)))


@kernel
def _list_level(side: OnNodes, v: int, level: int, at: int, axis: int, scratch: Scratch) -> None:
    """Copy a level's intervals and tables to the entries from `at` on; `axis` is 0 for x."""
    for q in range(0, NODES, WIDTH):
        source, target = level * NODES + q, at + q
        for row in range(3):
            store(
                scratch.cells,
                ((Y if axis else X) + row, target),
                load(side.placed, (v, row, source)),
            )
        score = load(side.placed, (v, SCORE, source))
        score = score * load(scratch.cells, (SPARE, target)) if axis else score
        store(scratch.cells, (SPARE, target), score)
        table, own = side.tables[v, source // WIDTH], scratch.tables[axis, target // WIDTH]
        for k in range(READY_TERMS + 1):
            store(own, (k, 0), load(table, (k, 0)))


@kernel
def _list_cells(
    rows: Variables,
    left: OnNodes,
    i: int,
    columns: Variables,
    right: OnNodes,
    j: int,
    shares: np.ndarray,
    scratch: Scratch,
) -> int:
    """List the full cells (0, 0), (a, 0) and (0, b) at the nodes, then the other samples; return
    how many entries that makes, or 0 for a pair to leave. cells[SPARE] gets the scores' product."""
    cells, listed, n = scratch.cells, scratch.keys[0], shares.shape[0]
    x_codes, y_codes = rows.codes[i], columns.codes[j]
    x_levels, y_levels = left.levels[i], right.levels[j]
    count = met = 0
    for position in range(int(rows.margins[i, COUNT, 0]), n):
        listed[np.uint32(count)] = s = np.uint32(rows.order[i, position])
        met += y_codes[s] > 0
        count += (y_codes[s] > 0) | (position >= n - left.rare[i])
    for position in range(n - right.rare[j], n):
        listed[np.uint32(count)] = s = np.uint32(columns.order[j, position])
        count += x_codes[s] == 0
    full, weights = (x_levels + y_levels - 1) * NODES, cells[WEIGHT]
    # Two variables that never meet are likely to lie at the boundary.
    if not met or CELL_COST * (full + count) > n:
        return 0
    for k in range(x_levels + y_levels - 1):
        _list_level(left, i, k if k < x_levels else 0, k * NODES, 0, scratch)
        _list_level(right, j, max(k + 1 - x_levels, 0), k * NODES, 1, scratch)
    y_start = (x_levels - 1) * NODES
    for q in range(0, x_levels * NODES, WIDTH):
        store(weights, (q,), load(left.weights, (i, q)))
    for q in range(NODES, y_levels * NODES, WIDTH):
        store(weights, (y_start + q,), load(right.weights, (j, q)))
    x, y = rows.placed[i], columns.placed[j]
    # A loop of its own, so that the CPU can wait for many samples at once.
    for k in range(padded(count)):
        s, cell = np.uint32(listed[np.uint32(min(k, count - 1))]), np.uint32(full + k)
        for row in range(3):
            cells[X + row, cell], cells[Y + row, cell] = x[row, s], y[row, s]
        weights[cell], cells[SPARE, cell] = k < count, x[SCORE, s] * y[SCORE, s]
    for k in range(count):
        s = np.uint32(listed[k])
        _add(weights, 0, shares[s], -1.0)
        if 0 < x_codes[s] < x_levels:
            _add(weights, x_codes[s] * NODES, shares[s], -1.0)
        if 0 < y_codes[s] < y_levels:
            _add(weights, y_start + y_codes[s] * NODES, shares[s], -1.0)
    for at in range(NODES, full, NODES):
        _add(weights, 0, weights[at:], -1.0)
    return full + count


@kernel
def list_jumps(
    rows: Variables,
    left: OnNodes,
    i: int,
    y: np.ndarray,
    right: OnNodes,
    j: int,
    cells: np.ndarray,
) -> tuple[int, int]:
    """List the terms of `saddlepoint`, their jumps in cells[X] and their chances in cells[Y]: x's
    levels at the nodes, then its rare samples. Return how many are at nodes and in all, or 0."""
    n, full, rare = rows.codes.shape[1], left.levels[i] * NODES, left.rare[i]
    if not (full and right.levels[j]) or 2 * (full + rare) > n:
        return 0, 0
    for at in range(0, full, WIDTH):
        jump = load(left.placed, (i, SCORE, at)) * load(right.placed, (j, JUMP, at % NODES))
        store(cells, (X, at), jump)
        store(cells, (Y, at), load(right.placed, (j, RARE, at % NODES)))
        store(cells, (WEIGHT, at), load(left.weights, (i, at + (at < NODES) * MOST_LEVELS * NODES)))
    for k in range(padded(rare)):
        s = rows.order[i, n - 1 - k]
        cells[X, full + k] = rows.placed[i, SCORE, s] * y[JUMP, s]
        cells[Y, full + k], cells[WEIGHT, full + k] = y[RARE, s], k < rare
    return full, full + rare


@kernel
def _slope_error(scratch: Scratch, full_cells: int, terms: int, rho: float) -> float:
    """What interpolation may add to the slope: for every sample, the last two Chebyshev
    coefficients of its cell's slope. They fall geometrically, and the error is of the next ones."""
    error, blocks = 0.0, NODES // WIDTH
    for cell in range(full_cells):
        x, y = scratch.tables[0, cell * blocks :], scratch.tables[1, cell * blocks :]
        samples = spread(0.0)
        for q in range(0, NODES, WIDTH):
            samples += load(scratch.cells, (WEIGHT, cell * NODES + q))
        for k in range(2):
            last = derivatives(x, y, LAST_COEFFICIENTS[k], blocks, terms, rho)[0]
            error += abs(total(samples) * last)
    return error


@inlined
def _climb(
    rows: Variables, i: int, columns: Variables, j: int, patch: Patch, scratch: Scratch
) -> float:
    left, right, shares = patch
    n, cells, tables = shares.shape[0], scratch.cells, scratch.tables
    x, y = rows.margins[i], columns.margins[j]
    if x[COUNT, 0] < y[COUNT, 0]:
        size = _list_cells(columns, right, j, rows, left, i, shares, scratch)
    else:
        size = _list_cells(rows, left, i, columns, right, j, shares, scratch)
    if not size:
        return math.nan
    slope = spread(0.0)
    for cell in range(0, size, WIDTH):
        slope += load(cells, (WEIGHT, cell)) * load(cells, (SPARE, cell))
    start = total(slope) / (n * x[SUMMARY, SCORE_SQUARE] * y[SUMMARY, SCORE_SQUARE])
    start, full_cells = min(max(start, -0.3), 0.3), left.levels[i] + right.levels[j] - 1
    ready = full_cells * NODES, READY_TERMS
    rho, information, terms = climb_series(
        tables[0], tables[1], cells, size, start, False, float(n), ready
    )
    if not information > TRUSTED_INFORMATION:
        return math.nan
    error = _slope_error(scratch, full_cells, terms, rho) * (1.0 - rho * rho) ** 2
    return rho if error < TOLERANCE * information else math.nan


@entry
def climb_on_nodes(
    rows: Variables,
    columns: Variables,
    diagonal: bool,
    patch: Patch,
    rho: np.ndarray,
    scratch: Scratch,
) -> None:
    """Fill `rho` for the pairs whose bounds allow. The others are left, or made NaN."""
    for first in range(0, rho.shape[1], COLUMNS_A_ROUND):
        last = min(first + COLUMNS_A_ROUND, rho.shape[1])
        for i in range(rho.shape[0]):
            for j in range(max(first, i + 1) if diagonal else first, last):
                if patch.left.levels[i] and patch.right.levels[j]:
                    rho[i, j] = _climb(rows, i, columns, j, patch, scratch)
