"""A dense pass over a patch of pairs: Mehler's series for every sample."""

import numpy as np

from copulanet.estimator.kernels.jit import entry, kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, maximum, smallest, spread, store
from copulanet.estimator.kernels.placed import USED
from copulanet.estimator.kernels.series import derivatives, fill_table

# The tables of this many samples stay in the CPU's cache.
SAMPLES_A_ROUND = 80


@kernel
def _fill_samples(
    placed: np.ndarray, first: int, size: int, terms: int, cells: np.ndarray, table: np.ndarray
) -> None:
    for row in range(USED + 1):
        for s in range(0, size if terms else 0, WIDTH):
            store(cells, (row, s), load(placed, (row, first + s)))
    fill_table(table, cells[USED], cells, size if terms else 0, terms)


@entry
def add_dense(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    rho: np.ndarray,
    terms: np.ndarray,
    sums: np.ndarray,
    x_tables: np.ndarray,
    y_tables: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Add every sample to `sums`. A lane is a sample here, so a pair pays for its own terms."""
    ones = USED + 1
    for s in range(0, SAMPLES_A_ROUND, WIDTH):
        store(cells, (ones, s), spread(1.0))
    for first in range(0, n, SAMPLES_A_ROUND):
        size = min(SAMPLES_A_ROUND, n - first)
        blocks = (size + WIDTH - 1) // WIDTH
        for i in range(x.shape[0]):
            most = spread(0.0)
            for j in range(0, terms.shape[1], WIDTH):
                most = maximum(most, load(terms, (i, j)))
            _fill_samples(x[i], first, size, int(-smallest(-most)), cells, x_tables[i * blocks :])
        for start in range(0, y.shape[0], WIDTH):
            stop = min(start + WIDTH, y.shape[0])
            most = spread(0.0)
            for i in range(x.shape[0]):
                most = maximum(most, load(terms, (i, start)))
            store(cells, (ones, SAMPLES_A_ROUND), most)
            for j in range(start, stop):
                needed = int(cells[ones, SAMPLES_A_ROUND + j - start])
                _fill_samples(y[j], first, size, needed, cells, y_tables[(j - start) * blocks :])
            for i in range(x.shape[0]):
                for j in range(start, stop if smallest(-load(terms, (i, start))) else start):
                    if terms[i, j]:
                        left, right = x_tables[i * blocks :], y_tables[(j - start) * blocks :]
                        own = int(terms[i, j])
                        added = derivatives(left, right, cells[ones], blocks, own, rho[i, j])
                        for k in range(len(added)):
                            sums[k, i, j] += added[k]
