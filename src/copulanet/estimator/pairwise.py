"""Drive the likelihood kernels over a block of the matrix."""

from functools import partial

import numpy as np

from copulanet.estimator.adjusted import estimate_adjusted
from copulanet.estimator.bulk import climb_together
from copulanet.estimator.kernels import pairs
from copulanet.estimator.sides import Columns, Side, prepare_side, side_length
from copulanet.estimator.workers import Workers, complete_square, each_tile, spans

REASON_OF_STATUS = np.array(
    ["", "", "constant", "too few samples", "determined by the covariates"], object
)
# In the order of the kernel's arguments.
OUTPUTS = {"rho": np.float64, "n": np.int32, "status": np.uint8, "log10_p": np.float64}
# A thread takes a square patch of pairs, whose arrays stay in the CPU's cache.
# A power of two would put a column's cells in the same few cache lines.
PATCH_SIDE = 344


def _estimate_patches(
    left: Side,
    right: Side,
    diagonal: bool,
    results: list[np.ndarray],
    patches: list[tuple[slice, slice]],
    start: int,
    stop: int,
    scratch: pairs.Scratch,
) -> None:
    for i, j in patches[start:stop]:
        rows, columns, same = left[i], right[j], diagonal and i == j
        parts = [np.zeros((len(rows), len(columns)), whole.dtype) for whole in results]
        if left.variables.covariates:
            estimate_adjusted(rows, columns, same, parts, scratch)
        else:
            climbed = climb_together(rows, columns, same)
            pairs.finish_plain(rows.variables, columns.variables, same, *climbed, *parts, scratch)
        for whole, part in zip(results, parts, strict=True):
            whole[i, j] = part


def estimate_block(
    variables: Columns, rows: slice, columns: slice, threads: int | None, tile: int | None = None
) -> dict[str, np.ndarray]:
    """Estimate rows × columns, which are disjoint, or equal: then only i < j is filled."""
    shape, n = (rows.stop - rows.start, columns.stop - columns.start), variables.ranked.samples
    block = {name: np.zeros(shape, dtype) for name, dtype in OUTPUTS.items()}
    with Workers(threads, n) as workers:
        tiles = each_tile(
            lambda span: prepare_side(variables[span], workers),
            rows,
            columns,
            tile or side_length(n),
        )
        for left, right, diagonal, place in tiles:
            for_each_thread = max(64, len(left) // (2 * workers.count) + 8)
            side = min(PATCH_SIDE, for_each_thread) // 8 * 8
            patches = [
                (i, j)
                for i in spans(len(left), side)
                for j in spans(len(right), side)
                if not diagonal or i.start <= j.start
            ]
            results = [matrix[place] for matrix in block.values()]
            task = partial(_estimate_patches, left, right, diagonal, results, patches)
            workers.share(task, len(patches), 1)
    return block


def variable_status(variables: Columns) -> np.ndarray:
    """What a variable alone says about its pairs."""
    status = np.where(variables.determined, pairs.DETERMINED, pairs.INTERIOR)
    status = np.where(variables.ranked.levels < 2, pairs.CONSTANT, status)
    few = variables.ranked.observed < pairs.MIN_SAMPLES + variables.covariates
    return np.where(few, pairs.TOO_FEW, status)


def diagonal_of(variables: Columns) -> dict[str, np.ndarray]:
    status = variable_status(variables)
    return {
        "rho": np.where(status == pairs.INTERIOR, 1.0, np.nan),
        "n": variables.ranked.observed,
        "status": status,
        "log10_p": np.full(len(status), np.nan),
    }


def estimate_matrix(
    variables: Columns, threads: int | None, tile: int | None = None
) -> dict[str, np.ndarray]:
    """The symmetric d × d arrays of OUTPUTS."""
    everything = slice(0, len(variables))
    matrices = estimate_block(variables, everything, everything, threads, tile)
    complete_square(matrices, diagonal_of(variables))
    return matrices
