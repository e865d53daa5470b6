"""Drive the Spearman and Kendall kernels over a block of the matrix."""

from functools import partial
from typing import NamedTuple

import numpy as np

from copulanet.estimator.kernels import concordance as kernels
from copulanet.estimator.kernels.inversions import sweep_space
from copulanet.estimator.kernels.pairs import Scratch
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.workers import Workers, aligned, complete_square, each_tile, side_for

COEFFICIENTS = ("spearman", "kendall")
# Patterns cost by n², and a sweep by the samples that it passes, each as much as this many of n².
SWEEP_COST = 2048


class RankedSide(NamedTuple):
    """One side of a tile. `below` counts the samples under each one, or is -1 for a missing one.
    `ranks` (centred), `square` and `untied` serve complete variables."""

    codes: np.ndarray
    order: np.ndarray
    levels: np.ndarray
    counts: np.ndarray
    complete: np.ndarray
    below: np.ndarray
    ranks: np.ndarray
    square: np.ndarray
    untied: np.ndarray
    patterns: np.ndarray


def _runs(*sides: Ranked) -> int:
    """How many runs of patterns hold a variable's signs, or 0 if sweeps are cheaper."""
    n = sides[0].samples
    swept = max(
        np.where(side.observed < n, n, np.count_nonzero(side.codes, axis=1)).sum()
        / max(len(side), 1)
        for side in sides
    )
    signs = n * (n - 1) // 2 if n * n <= SWEEP_COST * swept else 0
    return -(-signs // (kernels.SIGNS * kernels.RUN))


def _prepare(ranked: Ranked, runs: int, workers: Workers) -> RankedSide:
    d, n = ranked.codes.shape
    side = RankedSide(
        ranked.codes,
        ranked.order,
        ranked.levels,
        counts=np.zeros((d, max(1, ranked.levels.max()))),
        complete=np.empty(d, bool),
        below=np.full((d, n), -1, np.int32),
        ranks=np.zeros((d, n)),
        square=np.empty(d),
        untied=np.empty(d),
        patterns=np.empty((runs, d, kernels.RUN), np.uint8),
    )

    def fill(start: int, stop: int, _: Scratch) -> None:
        kernels.fill_ranks(side, np.zeros(runs * kernels.SIGNS * kernels.RUN, np.int8), start, stop)

    workers.share(fill, d, 256)
    return side


def _correlate(
    left: RankedSide,
    right: RankedSide,
    diagonal: bool,
    results: list[np.ndarray],
    first: int,
    last: int,
    scratch: Scratch,
) -> None:
    """Fill the strips first … last of a tile, each of `kernels.COLUMNS`."""
    width = kernels.COLUMNS
    table = aligned(kernels.RUN * kernels.PATTERNS * width // 8, make=np.empty).view(np.int8)
    lines = np.zeros((kernels.RUN + 1, width), np.int8)
    space = sweep_space(left.codes.shape[1])
    for start in range(first * width, last * width, width):
        ranks = left.ranks[: start + width] if diagonal else left.ranks
        balances = np.zeros((len(ranks), width), np.int32)
        kernels.add_balances(left.patterns, right.patterns, start, table, lines, balances)
        products = ranks @ right.ranks[start : start + width].T
        kernels.correlate_columns(
            left, right, diagonal, start, products, balances, *results, space, scratch
        )


def rank_block(
    ranked: Ranked, rows: slice, columns: slice, threads: int | None
) -> dict[str, np.ndarray]:
    """Both coefficients for rows × columns, which are disjoint, or equal: then only i < j."""
    shape = rows.stop - rows.start, columns.stop - columns.start
    block = {name: np.zeros(shape) for name in COEFFICIENTS}
    runs = _runs(ranked[rows], ranked[columns])
    side = side_for(kernels.RUN * runs + 28 * ranked.samples)
    with Workers(threads, ranked.samples) as workers:
        tiles = each_tile(lambda span: _prepare(ranked[span], runs, workers), rows, columns, side)
        for left, right, diagonal, place in tiles:
            parts = [np.ascontiguousarray(matrix[place]) for matrix in block.values()]
            strips = -(-len(right.levels) // kernels.COLUMNS)
            workers.share(partial(_correlate, left, right, diagonal, parts), strips, 1)
            for matrix, part in zip(block.values(), parts, strict=True):
                matrix[place] = part
    return block


def rank_diagonal(ranked: Ranked) -> dict[str, np.ndarray]:
    return dict.fromkeys(COEFFICIENTS, np.where(ranked.levels > 1, 1.0, np.nan))


def rank_matrices(ranked: Ranked, threads: int | None) -> dict[str, np.ndarray]:
    """The symmetric d × d arrays of COEFFICIENTS."""
    everything = slice(0, len(ranked))
    matrices = rank_block(ranked, everything, everything, threads)
    complete_square(matrices, rank_diagonal(ranked))
    return matrices
