"""Spearman's rho and Kendall's tau-b for a block of pairs.

Kendall's numerator is the dot product of two variables' signs, one for each two samples. Four
signs make a pattern, of which there are 81. So each pattern's product with 64 columns is tabulated
once, and a row then adds one line of the table for each of its patterns (the "four Russians").
"""

import math
from typing import Any

import numpy as np

from copulanet.estimator.kernels.cells import (
    LAST_CELL,
    PULL,
    WEIGHT,
    X_LEVEL,
    Y_LEVEL,
    count_levels,
    padded,
    score_product,
    tabulate,
)
from copulanet.estimator.kernels.jit import entry, kernel
from copulanet.estimator.kernels.lanes import WIDTH, add_bytes, if_less, load, spread, store
from copulanet.estimator.kernels.margins import COUNT, SCORE
from copulanet.estimator.kernels.pairs import Scratch

SIGNS, PATTERNS, COLUMNS = 4, 81, 64
# The products of this many patterns cannot overflow a byte.
RUN = 31
_LANE_NUMBERS = np.arange(WIDTH, dtype=float)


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
def _balance_from_cells(keys: np.ndarray, cells: np.ndarray, size: int, y_levels: int) -> float:
    """The balance in O(n log n), with a tree that counts the y levels seen at lower x.

    A node has a lane for each child, holding the count under the children before it. So a level
    is added, or the count below it found, with one branch-free step for each tier.
    """
    tree, places = cells[PULL], load(_LANE_NUMBERS, (0,))
    tiers = end = 0
    while y_levels >> (3 * tiers):
        keys[LAST_CELL, tiers] = end
        end += padded((y_levels >> (3 * tiers)) + 1)
        tiers += 1
    # The tree runs on into the next row of `cells`, which is also working space.
    for node in range(0, end, WIDTH):
        store(tree, (node,), spread(0.0))
    balance, seen, added = 0.0, 0.0, 0
    for cell in range(size):
        while keys[X_LEVEL, added] != keys[X_LEVEL, cell]:
            weight = cells[WEIGHT, added]
            for tier in range(tiers):
                child = keys[Y_LEVEL, added] >> (3 * tier)
                node = keys[LAST_CELL, tier] + (child & -WIDTH)
                later = if_less(child & (WIDTH - 1), places, weight, 0.0)
                store(tree, (node,), load(tree, (node,)) + later)
            seen += weight
            added += 1
        level, below_and_not_above = keys[Y_LEVEL, cell], 0.0
        for tier in range(tiers):
            start = keys[LAST_CELL, tier]
            below_and_not_above += tree[np.uint32(start + (level >> (3 * tier)))]
            below_and_not_above += tree[np.uint32(start + ((level + 1) >> (3 * tier)))]
        balance += cells[WEIGHT, cell] * (below_and_not_above - seen)
    return balance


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
    """Both coefficients from the pair's table. The `balance` is NaN if it has to be counted."""
    keys, cells, x, y = scratch.keys, scratch.cells, scratch.margins[0], scratch.margins[1]
    lowest = int(rows.counts[i, 0]) * (rows.complete[i] and columns.complete[j])
    levels, counts = columns.levels[j], columns.counts[j]
    size = tabulate(
        rows.order[i], rows.codes[i], columns.codes[j], levels, lowest, counts, keys, cells
    )
    n = 0.0
    for cell in range(size):
        n += cells[WEIGHT, cell]
    count_levels(keys[X_LEVEL], cells, size, x, rows.levels[i])
    count_levels(keys[Y_LEVEL], cells, size, y, levels)
    x_square, x_untied = _centre_ranks(x, rows.levels[i], n)
    y_square, y_untied = _centre_ranks(y, levels, n)
    spearman = score_product(keys, cells, size, x, y) / math.sqrt(x_square * y_square)
    if math.isnan(balance):
        balance = _balance_from_cells(keys, cells, size, levels)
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
    scratch: Scratch,
) -> None:
    """Fill the columns from `start` on. Without patterns, `products` and `balances` go unread."""
    counted, stop = rows.patterns.shape[0] > 0, min(start + COLUMNS, columns.levels.size)
    for i in range(balances.shape[0]):
        for j in range(max(start, i + 1) if diagonal else start, stop):
            balance = balances[i, j - start] if counted else math.nan
            if counted and rows.complete[i] and columns.complete[j]:
                a = products[i, j - start] / math.sqrt(rows.square[i] * columns.square[j])
                b = balance / math.sqrt(rows.untied[i] * columns.untied[j])
            elif rows.counts[i, 0] < columns.counts[j, 0]:
                # A table is made from the samples of its first variable above the lowest level.
                a, b = _from_cells(columns, j, rows, i, balance, scratch)
            else:
                a, b = _from_cells(rows, i, columns, j, balance, scratch)
            spearman[i, j], kendall[i, j] = a, b
