"""Spearman's rho and Kendall's tau-b for a block of pairs."""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic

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
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH, if_less, load, spread, store, total
from copulanet.estimator.kernels.margins import COUNT, SCORE
from copulanet.estimator.kernels.pairs import Scratch

# A variable's bit planes hold a bit for each two samples: one is greater; they are not tied.
GREATER, UNTIED = range(2)
_LANE_NUMBERS = np.arange(WIDTH, dtype=float)


@intrinsic
def _ones_in(typing_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, call, values: builder.ctpop(values[0])


ones_in: Any = _ones_in


def plane_words(n: int) -> int:
    """Sample s has a word for each 64 samples up to itself."""
    return int(np.sum(np.arange(n) // 64 + 1))


@entry
def fill_planes(
    codes: np.ndarray, order: np.ndarray, planes: np.ndarray, masks: np.ndarray
) -> None:
    """Fill the zeroed `planes`. `masks` is working space: three sets of samples, a bit each."""
    one, n = np.uint64(1), codes.shape[1]
    lower, tied, observed = masks[0], masks[1], masks[2]
    for v in range(codes.shape[0]):
        for word in range(masks.shape[1]):
            lower[word] = tied[word] = observed[word] = 0
        for sample in range(n):
            if codes[v, sample] >= 0:
                observed[sample >> 6] |= one << np.uint64(sample & 63)
        first = 0
        while first < n and codes[v, order[v, first]] >= 0:
            last = first
            while last < n and codes[v, order[v, last]] == codes[v, order[v, first]]:
                tied[order[v, last] >> 6] |= one << np.uint64(order[v, last] & 63)
                last += 1
            for position in range(first, last):
                own, bit = order[v, position] >> 6, order[v, position] & 63
                offset = (32 * own + bit) * (own + 1)
                for word in range(own + 1):
                    planes[v, GREATER, offset + word] = lower[word]
                    planes[v, UNTIED, offset + word] = observed[word] & ~tied[word]
                planes[v, UNTIED, offset + own] &= (one << np.uint64(bit)) - one
            for word in range(masks.shape[1]):
                lower[word] |= tied[word]
                tied[word] = 0
            first = last


@inlined
def _balance_from_planes(x: np.ndarray, y: np.ndarray) -> float:
    """Concordant minus discordant pairs of samples."""
    untied = discordant = np.uint64(0)
    for word in range(x.shape[1]):
        both = x[UNTIED, word] & y[UNTIED, word]
        untied += ones_in(both)
        discordant += ones_in(both & (x[GREATER, word] ^ y[GREATER, word]))
    return float(untied) - 2.0 * float(discordant)


@kernel
def _balance_from_cells(keys: np.ndarray, cells: np.ndarray, size: int, y_levels: int) -> float:
    """The same in O(n log n), with a tree that counts the y levels seen at lower x.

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


@entry
def correlate_rows(
    rows: Any,
    columns: Any,
    diagonal: bool,
    spearman: np.ndarray,
    kendall: np.ndarray,
    start: int,
    stop: int,
    scratch: Scratch,
) -> None:
    """Fill rows start … stop of a tile, from two `concordance.RankedSide`s."""
    keys, cells, x, y = scratch.keys, scratch.cells, scratch.margins[0], scratch.margins[1]
    has_planes = rows.planes.shape[2] > 0
    for j in range(start + 1 if diagonal else 0, columns.levels.size):
        for i in range(start, min(stop, j) if diagonal else stop):
            size = 0
            complete = rows.complete[i] and columns.complete[j]
            if not (complete and has_planes):
                lowest, counts = int(rows.counts[i, 0]) * complete, columns.counts[j]
                levels = columns.levels[j]
                size = tabulate(
                    rows.order[i],
                    rows.codes[i],
                    columns.codes[j],
                    levels,
                    lowest,
                    counts,
                    keys,
                    cells,
                )
            if complete:
                products = spread(0.0)
                for sample in range(0, rows.ranks.shape[1], WIDTH):
                    products += load(rows.ranks, (i, sample)) * load(columns.ranks, (j, sample))
                product = total(products)
                x_square, x_untied = rows.square[i], rows.untied[i]
                y_square, y_untied = columns.square[j], columns.untied[j]
            else:
                n = 0.0
                for cell in range(size):
                    n += cells[WEIGHT, cell]
                count_levels(keys[X_LEVEL], cells, size, x, rows.levels[i])
                count_levels(keys[Y_LEVEL], cells, size, y, columns.levels[j])
                x_square, x_untied = _centre_ranks(x, rows.levels[i], n)
                y_square, y_untied = _centre_ranks(y, columns.levels[j], n)
                product = score_product(keys, cells, size, x, y)
            if has_planes:
                balance = _balance_from_planes(rows.planes[i], columns.planes[j])
            else:
                balance = _balance_from_cells(keys, cells, size, columns.levels[j])
            spearman[i, j] = product / math.sqrt(x_square * y_square)
            kendall[i, j] = balance / math.sqrt(x_untied * y_untied)
