"""Threads, their working space, and the tiles that they share out."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, Self

import numpy as np
from scipy.special import gammaln
from threadpoolctl import ThreadpoolController

from copulanet.errors import InputError
from copulanet.estimator.kernels.cells import CELL_ROWS, KEY_ROWS
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.margins import MARGIN_ROWS
from copulanet.estimator.kernels.pairs import Scratch
from copulanet.estimator.kernels.quadrature import PART_ROWS
from copulanet.estimator.kernels.series import MAX_TERMS
from copulanet.limits import SIDE_BYTES

MAX_SIDE = 1024


def available_threads() -> int:
    """The cores that this process may use, which under a scheduler is its allocation."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allocated = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return max(1, min(cores or 1, int(allocated))) if allocated.isdigit() else cores or 1


def thread_count(threads: int | None) -> int:
    if threads is not None and (not isinstance(threads, int | np.integer) or threads < 1):
        raise InputError(f"threads is {threads!r}. Give a whole number from 1, or None for all.")
    return min(int(threads or available_threads()), available_threads())


def aligned(*shape: int, make: Callable[..., np.ndarray] = np.zeros) -> np.ndarray:
    """A float array that starts on a cache line, so that no load of lanes straddles two."""
    size = math.prod(shape)
    raw = make(size + WIDTH)
    start = -raw.ctypes.data % 64 // 8
    return raw[start : start + size].reshape(shape)


def blocks_of(samples: int) -> int:
    return -(-samples // WIDTH)


def row_length(samples: int) -> int:
    """Room for a value a sample, and for lanes that run past the last."""
    return (blocks_of(samples) + 3) * WIDTH


def side_for(bytes_per_variable: int) -> int:
    return max(1, min(MAX_SIDE, SIDE_BYTES // max(1, bytes_per_variable)))


def spans(size: int, step: int) -> Iterator[slice]:
    return (slice(start, min(start + step, size)) for start in range(0, size, step))


def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower, in place."""
    for span in spans(len(matrix), 256):
        corner = matrix[span, span]
        np.copyto(corner, corner.T.copy(), where=np.tri(len(corner), k=-1, dtype=bool))
        matrix[span.stop :, span] = matrix[span, span.stop :].T


def complete_square(matrices: dict[str, np.ndarray], diagonals: dict[str, np.ndarray]) -> None:
    """Make whole the matrices of which only the cells above the diagonal are filled."""
    for name, diagonal in diagonals.items():
        mirror(matrices[name])
        np.fill_diagonal(matrices[name], diagonal)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


class Workers:
    """Runs kernels over ranges. Kernels release the GIL, so plain threads are enough."""

    def __init__(self, threads: int | None, samples: int) -> None:
        self.count = thread_count(threads)
        self._samples = samples
        self._own = threading.local()
        self._pool = ThreadPoolExecutor(self.count)
        # Each thread makes its own matrix products.
        self._limit = _libraries().limit(limits=1, user_api="blas")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._limit.restore_original_limits()

    def share(self, task: Callable[[int, int, Scratch], Any], size: int, most: int) -> None:
        """Call `task(start, stop, scratch)` for ranges of up to `most` that cover `size`."""
        step = max(1, min(most, size // (4 * self.count)))

        def run(span: slice) -> None:
            task(span.start, span.stop, self._scratch())

        for _ in (map if self.count == 1 else self._pool.map)(run, spans(size, step)):
            pass

    def _scratch(self) -> Scratch:
        if not hasattr(self._own, "scratch"):
            length = row_length(self._samples)
            self._own.scratch = Scratch(
                keys=np.zeros((KEY_ROWS, length), np.int32),
                cells=aligned(CELL_ROWS, length),
                parts=aligned(PART_ROWS, WIDTH),
                margins=aligned(2, MARGIN_ROWS, length),
                tables=aligned(2, blocks_of(self._samples), MAX_TERMS + 1, WIDTH, make=np.empty),
                log_factorial=gammaln(np.arange(self._samples + 1.0) + 1),
            )
        return self._own.scratch


def each_tile(
    prepare: Callable[[slice], Any], rows: slice, columns: slice, side: int
) -> Iterator[tuple[Any, Any, bool, tuple[slice, slice]]]:
    """Walk a block of the matrix in tiles, skipping those below the diagonal.

    `rows` and `columns` are equal or disjoint. Yields the two prepared sides, whether they are
    the same, and the tile's place within the block.
    """
    for i in spans(rows.stop - rows.start, side):
        left = prepare(slice(rows.start + i.start, rows.start + i.stop))
        for j in spans(columns.stop - columns.start, side):
            if rows != columns or j.start > i.start:
                right = slice(columns.start + j.start, columns.start + j.stop)
                yield left, prepare(right), False, (i, j)
            elif i == j:
                yield left, left, True, (i, j)
