"""Drive the Spearman and Kendall kernels over a block of the matrix."""

from functools import partial
from typing import NamedTuple

import numpy as np

from copulanet.estimator.kernels import concordance as kernels
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.workers import (
    Workers,
    aligned,
    blocks_of,
    complete_square,
    each_tile,
    side_for,
)

COEFFICIENTS = ("spearman", "kendall")
# Bit planes grow with n²; past this many samples the n log n count is used instead.
MOST_SAMPLES_FOR_PLANES = 2048


class RankedSide(NamedTuple):
    """One side of a tile. `ranks` (centred), `square` and `untied` serve complete variables."""

    codes: np.ndarray
    order: np.ndarray
    levels: np.ndarray
    counts: np.ndarray
    complete: np.ndarray
    ranks: np.ndarray
    square: np.ndarray
    untied: np.ndarray
    planes: np.ndarray


def _plane_words(samples: int) -> int:
    return kernels.plane_words(samples) if samples <= MOST_SAMPLES_FOR_PLANES else 0


def _prepare(ranked: Ranked) -> RankedSide:
    d, n = ranked.codes.shape
    codes = np.maximum(ranked.codes, 0)
    counts = ranked.counts(max(1, ranked.levels.max()))
    below = np.cumsum(counts, axis=1) - counts
    ranks = aligned(d, blocks_of(n) * WIDTH)
    ranks[:, :n] = np.take_along_axis(below + (counts - n) / 2, codes, axis=1)
    planes = np.zeros((d, 2, _plane_words(n)), np.uint64)
    if planes.size:
        masks = np.zeros((3, n // 64 + 1), np.uint64)
        kernels.fill_planes(ranked.codes, ranked.order, planes, masks)
    square, untied = np.sum(ranks**2, axis=1), np.sum(counts * below, axis=1, dtype=float)
    complete = ranked.observed == n
    return RankedSide(
        ranked.codes, ranked.order, ranked.levels, counts, complete, ranks, square, untied, planes
    )


def rank_block(
    ranked: Ranked, rows: slice, columns: slice, threads: int | None
) -> dict[str, np.ndarray]:
    """Both coefficients for rows × columns, which are disjoint, or equal: then only i < j."""
    shape = rows.stop - rows.start, columns.stop - columns.start
    block = {name: np.zeros(shape) for name in COEFFICIENTS}
    side = side_for(16 * _plane_words(ranked.samples) + 48 * ranked.samples)
    with Workers(threads, ranked.samples) as workers:
        tiles = each_tile(lambda span: _prepare(ranked[span]), rows, columns, side)
        for left, right, diagonal, place in tiles:
            parts = [np.ascontiguousarray(matrix[place]) for matrix in block.values()]
            task = partial(kernels.correlate_rows, left, right, diagonal, *parts)
            workers.share(task, len(left.levels), 32)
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
