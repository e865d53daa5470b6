"""Drive the likelihood kernels over a block of the matrix."""

from functools import partial

import numpy as np

from copulanet.errors import InputError
from copulanet.estimator.kernels import pairs
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.margins import MARGIN_ROWS
from copulanet.estimator.kernels.series import MAX_TERMS
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.workers import (
    Workers,
    aligned,
    blocks_of,
    complete_square,
    each_tile,
    row_length,
    side_for,
)

MARGINS = ("calibrated", "heterocop")
REASON_OF_STATUS = np.full(4, "", object)
REASON_OF_STATUS[[pairs.CONSTANT, pairs.TOO_FEW]] = "constant", "too few samples"
# In the order of the kernel's arguments.
OUTPUTS = {"rho": np.float64, "n": np.int32, "status": np.uint8, "log10_p": np.float64}
# The tables of this many rows stay in the CPU's cache while the columns pass by.
ROWS_A_TASK = 16


def check_margins(margins: str) -> None:
    if margins not in MARGINS:
        raise InputError(f"margins is {margins!r}. Use 'calibrated' or 'heterocop'.")


def prepare_side(
    ranked: Ranked, discrete: np.ndarray, margins: str, workers: Workers, tables: bool = True
) -> pairs.Variables:
    blocks = blocks_of(ranked.samples) if tables else 0
    side = pairs.Variables(
        ranked.codes,
        ranked.order,
        ranked.levels,
        np.array(discrete, bool),
        aligned(len(ranked), MARGIN_ROWS, row_length(ranked.samples)),
        aligned(len(ranked), blocks, MAX_TERMS + 1, WIDTH, make=np.empty),
    )

    def prepare(start: int, stop: int, scratch: pairs.Scratch) -> None:
        pairs.prepare_variables(side, start, stop, margins == "calibrated", scratch)

    workers.share(prepare, len(ranked), 256)
    return side


def estimate_block(
    ranked: Ranked,
    discrete: np.ndarray,
    rows: slice,
    columns: slice,
    margins: str,
    threads: int | None,
    tile: int | None = None,
    tests: bool = True,
) -> dict[str, np.ndarray]:
    """Estimate rows × columns, which are disjoint, or equal: then only i < j is filled."""
    shape = rows.stop - rows.start, columns.stop - columns.start
    block = {name: np.zeros(shape, dtype) for name, dtype in OUTPUTS.items()}
    if not tests:
        block["log10_p"] = np.zeros((0, 0))
    side = tile or side_for(8 * (MAX_TERMS + 1 + MARGIN_ROWS) * ranked.samples)
    calibrated = margins == "calibrated"
    with Workers(threads, ranked.samples) as workers:

        def prepare(span: slice) -> pairs.Variables:
            return prepare_side(ranked[span], discrete[span], margins, workers)

        for left, right, diagonal, place in each_tile(prepare, rows, columns, side):
            parts = [np.ascontiguousarray(matrix[place]) for matrix in block.values()]
            task = partial(pairs.estimate_rows, left, right, diagonal, calibrated, *parts)
            workers.share(task, len(left.levels), ROWS_A_TASK)
            for matrix, part in zip(block.values(), parts, strict=True):
                matrix[place] = part
    return block


def variable_status(ranked: Ranked) -> np.ndarray:
    """What a variable alone says about its pairs."""
    status = np.where(ranked.levels < 2, pairs.CONSTANT, pairs.INTERIOR)
    return np.where(ranked.observed < pairs.MIN_SAMPLES, pairs.TOO_FEW, status)


def diagonal_of(ranked: Ranked) -> dict[str, np.ndarray]:
    status = variable_status(ranked)
    rho = np.where(status == pairs.INTERIOR, 1.0, np.nan)
    return {
        "rho": rho,
        "n": ranked.observed,
        "status": status,
        "log10_p": np.full(len(rho), np.nan),
    }


def estimate_matrix(
    ranked: Ranked, discrete: np.ndarray, margins: str, threads: int | None, tile: int | None = None
) -> dict[str, np.ndarray]:
    """The symmetric d × d arrays of OUTPUTS."""
    everything = slice(0, len(ranked))
    matrices = estimate_block(ranked, discrete, everything, everything, margins, threads, tile)
    complete_square(matrices, diagonal_of(ranked))
    return matrices
