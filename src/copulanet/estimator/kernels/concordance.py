"""Spearman's rho and Kendall's tau-b for a block of pairs.

Kendall's numerator is the dot product of two variables' signs, one for each two samples. Four
signs make a pattern, of which there are 81. So each pattern's product with 64 columns is tabulated
once, and a row then adds one line of the table for each of its patterns (the "four Russians").
With many samples, or sparse ones, `inversions` counts it instead.
"""

import math
from typing import Any

import numpy as np

from copulanet.estimator.kernels.cells import (
    WEIGHT,
    X_LEVEL,
    Y_LEVEL,
    count_levels,
    score_product,
    tabulate,
)
from copulanet.estimator.kernels.inversions import count_balance
from copulanet.estimator.kernels.jit import entry, kernel
from copulanet.estimator.kernels.lanes import add_bytes, load, spread, store
from copulanet.estimator.kernels.margins import COUNT, SCORE
from copulanet.estimator.kernels.pairs import Scratch

SIGNS, PATTERNS, COLUMNS = 4, 81, 64
# The products of this many patterns cannot overflow a byte.
RUN = 31


@entry
def fill_ranks(side: Any, signs: np.ndarray, start: int, stop: int) -> None:
    """Fill variables start … stop of a `concordance.RankedSide`. `signs` is zeroed space."""
    n, runs = side.codes.shape[1], side.patterns.shape[0]
    for v in range(start, stop):
        codes, counts, observed = side.codes[v], side.counts[v], 0
        for s in range(n):
            counts[max(codes[s], 0)] += codes[s] >= 0
            observed += codes[s] >= 0
        below = square = untied = 0.0
        for level in range(side.levels[v]):
            count = counts[level]
            rank = below + 0.5 * (count - n)
            for position in range(int(below), int(below + count)):
                side.ranks[v, side.order[v, position]] = rank
                side.below[v, side.order[v, position]] = below
            square += count * rank * rank
            untied += count * below
            below += count
        side.square[v], side.untied[v], side.complete[v] = square, untied, observed == n
        for s in range(n if runs else 0):
            own, row = codes[s], signs[s * (s - 1) // 2 :]
            for t in range(s):
                row[t] = (np.int8(own > codes[t]) - np.int8(own < codes[t])) * (
                    min(own, codes[t]) >= 0
                )
        for run in range(runs):
            four, patterns = signs[run * SIGNS * RUN :], side.patterns[run, v]
            for k in range(RUN):
                high = 9 * four[2 * RUN + k] + 27 * four[3 * RUN + k]
                patterns[k] = PATTERNS // 2 + four[k] + 3 * four[RUN + k] + high


@entry
def add_balances(
    rows: np.ndarray,
    columns: np.ndarray,
    start: int,
    table: np.ndarray,
    lines: np.ndarray,
    balance: np.ndarray,
) -> None:
    """Add concordant minus discordant pairs of samples, from two sides' patterns, for the COLUMNS
    from `start` on. `table` and `lines` are working space."""
    for run in range(rows.shape[0]):
        for j in range(min(COLUMNS, columns.shape[1] - start)):
            for k in range(RUN):
                lines[k, j] = columns[run, np.uint64(start + j), k]
        for k in range(RUN):
            left, signs, own = lines[k], lines[RUN], table[k * PATTERNS * COLUMNS :]
            store(own, (0,), spread(0.0))
            size = COLUMNS
            for _ in range(SIGNS):
                for j in range(COLUMNS):
                    rest = np.uint8(left[j]) // np.uint8(3)
                    signs[j], left[j] = left[j] - 3 * rest - 1, rest
                plus = load(signs, (0,))
                for j in range(COLUMNS):
                    signs[j] = -signs[j]
                for line in range(0, size, COLUMNS):
                    before = load(own, (line,))
                    store(own, (line,), add_bytes(before, load(signs, (0,))))
                    store(own, (line + size,), before)
                    store(own, (line + 2 * size,), add_bytes(before, plus))
                size *= 3
        sums = lines[RUN]
        for i in range(balance.shape[0]):
            added, patterns, own = spread(0.0), rows[run, i], balance[i]
            for k in range(RUN):
                added = add_bytes(added, load(table, ((k * PATTERNS + patterns[k]) * COLUMNS,)))
            store(sums, (0,), added)
            for j in range(COLUMNS):
                own[j] += sums[j]


@kernel
def _swept_balance(rows: Any, i: int, columns: Any, j: int, space: Any) -> float:
    lowest, balance = 0, 0.0
    if rows.complete[i] and columns.complete[j]:
        # Against x's lowest level, y's centred ranks give the balance: the rest cancels in pairs.
        lowest = int(rows.counts[i, 0])
        for position in range(lowest, rows.order.shape[1]):
            balance += columns.ranks[j, np.uint32(rows.order[i, position])]
    swept = count_balance(rows.order[i, lowest:], rows.below[i], columns.below[j], space)
    return 2.0 * balance + swept


@kernel
def _centre_ranks(margin: np.ndarray, levels: int, n: float) -> tuple[float, float]:
    """Put centred mid-ranks in SCORE; return their sum of squares and the untied sample pairs."""
    below = square = untied = 0.0
    for level in range(levels):
        count = margin[COUNT, level]
        rank = below + 0.5 * (count - n)
        margin[SCORE, level] = rank
        square += count * rank * rank
        untied += count * below
        below += count
    return square, untied


@kernel
def _from_cells(rows: Any, i: int, columns: Any, j: int, balance: float, scratch: Scratch) -> Any:
    """Both coefficients from the table of a pair that has missing values."""
    keys, cells, x, y = scratch.keys, scratch.cells, scratch.margins[0], scratch.margins[1]
    levels, counts = columns.levels[j], columns.counts[j]
    size = tabulate(rows.order[i], rows.codes[i], columns.codes[j], levels, 0, counts, keys, cells)
    n = 0.0
    for cell in range(size):
        n += cells[WEIGHT, cell]
    count_levels(keys[X_LEVEL], cells, size, x, rows.levels[i])
    count_levels(keys[Y_LEVEL], cells, size, y, levels)
    x_square, x_untied = _centre_ranks(x, rows.levels[i], n)
    y_square, y_untied = _centre_ranks(y, levels, n)
    spearman = score_product(keys, cells, size, x, y) / math.sqrt(x_square * y_square)
    return spearman, balance / math.sqrt(x_untied * y_untied)


@entry
def correlate_columns(
    rows: Any,
    columns: Any,
    diagonal: bool,
    start: int,
    products: np.ndarray,
    balances: np.ndarray,
    spearman: np.ndarray,
    kendall: np.ndarray,
    space: Any,
    scratch: Scratch,
) -> None:
    """Fill the columns from `start` on. Without patterns, `balances` go unread."""
    counted, stop = rows.patterns.shape[0] > 0, min(start + COLUMNS, columns.levels.size)
    n = rows.codes.shape[1]
    for i in range(balances.shape[0]):
        for j in range(max(start, i + 1) if diagonal else start, stop):
            if counted:
                balance = float(balances[i, j - start])
            elif n - columns.counts[j, 0] < 0.75 * (n - rows.counts[i, 0]):
                # Short of a clear saving the row is swept: the CPU learns its ties' branches.
                balance = _swept_balance(columns, j, rows, i, space)
            else:
                balance = _swept_balance(rows, i, columns, j, space)
            if rows.complete[i] and columns.complete[j]:
                a = products[i, j - start] / math.sqrt(rows.square[i] * columns.square[j])
                b = balance / math.sqrt(rows.untied[i] * columns.untied[j])
            else:
                a, b = _from_cells(rows, i, columns, j, balance, scratch)
            spearman[i, j], kendall[i, j] = a, b
