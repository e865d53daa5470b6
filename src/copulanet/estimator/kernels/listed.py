"""The samples that a split pass adds one by one: the wide ones, and the medium ones' corrections.

They are listed for the rows of a patch, which is then walked in strips of eight columns, a lane a
pair. A strip is copied out first, so that it stays in the CPU's cache.
"""

from typing import NamedTuple

import numpy as np

from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    if_less,
    load,
    maximum,
    smallest,
    spread,
    store,
)
from copulanet.estimator.kernels.moments import NARROW, correction, factors_of, own_terms
from copulanet.estimator.kernels.placed import SCORE, USED, VARIANCE
from copulanet.estimator.kernels.series import MAX_TERMS, MIN_TERMS, fill_table

SAMPLES_A_ROUND = 256
# What samples add one by one: three derivatives, how much the first magnifies an error of the
# series, a CORRECTION of the moments' first derivative, and a bound on what stays OMITTED from it.
# From OWN on come the three sums of `moments.own_terms`.
FIRST, SECOND, THIRD, EXPOSURE, CORRECTION, OMITTED, OWN = range(7)
SUMS = OWN + 3
# A strip holds those for each row, and then these.
_RHO, _TERMS = SUMS, SUMS + 1
_BLOCK = (MAX_TERMS + 1) * WIDTH


class Space(NamedTuple):
    """Working space for one round of samples."""

    # Sample after sample, the rows that are wide there; where each sample's end; and their tables.
    wide: np.ndarray
    ends: np.ndarray
    tables: np.ndarray
    # For each row: the most terms that it needs, the number of its medium samples, and those.
    rows: np.ndarray
    medium: np.ndarray
    # For each row: the number of its samples that are wide or missing, and those.
    apart: np.ndarray
    # For each column, the most terms that it needs.
    columns: np.ndarray
    strip: np.ndarray
    # The strip's variables: their moments in each sample, and one sample's cells and table.
    lanes: np.ndarray
    cells: np.ndarray
    table: np.ndarray


@kernel
def _list_rows(x: np.ndarray, first: int, last: int, space: Space) -> None:
    wide, ends, rows, medium, cells = space.wide, space.ends, space.rows, space.medium, space.cells
    for i in range(x.shape[0]):
        size = size_apart = 0
        for s in range(first, last if rows[i, 0] else first):
            rows[i, 2 + size] = space.apart[i, 1 + size_apart] = s - first
            medium[i, size, 0], medium[i, size, 1] = x[i, SCORE, s], x[i, VARIANCE, s]
            size += x[i, VARIANCE, s] >= NARROW
            size_apart += x[i, VARIANCE, s] < 0.0
        rows[i, 1], space.apart[i, 0] = size, size_apart
    size = 0
    for s in range(first, last):
        for i in range(x.shape[0]):
            wide[size] = i
            size += x[i, VARIANCE, s] < 0.0 and x[i, USED, s] > 0.0 and rows[i, 0] > 0
        ends[s - first] = size
    s = first
    for start in range(0, size, WIDTH):
        longest = 0
        for lane in range(WIDTH):
            place = min(start + lane, size - 1)
            while ends[s - first] <= place:
                s += 1
            longest = max(longest, rows[wide[place], 0])
            for row in range(USED + 1):
                cells[row, lane] = x[wide[place], row, s]
        fill_table(space.tables[start // WIDTH :], cells[USED], cells, WIDTH, longest)


@inlined
def _of_one_sample(
    x: np.ndarray, own: int, y: np.ndarray, rho: Lanes, terms: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """`series.derivatives`, but a lane is a pair. Tables are flat here, for fixed strides."""
    p0 = p1 = p2 = p3 = spread(0.0)
    most = int(-smallest(-terms))
    beyond = most - terms
    for k in range(most * WIDTH, 0, -WIDTH):
        # A pair's terms are 0 beyond its own number, so that its neighbours cannot change it.
        term = x[np.uint64(own + k)] * if_less(0.5, beyond, 0.0, load(y, (k,)))
        p3, p2, p1, p0 = p3 * rho + p2, p2 * rho + p1, p1 * rho + p0, p0 * rho + term
        beyond = beyond - 1.0
    p3, p2, p1, p0 = p3 * rho + p2, p2 * rho + p1, p1 * rho + p0, p0 * rho + 1.0
    inverse = 1.0 / maximum(p0, 1e-30)
    slope, bend = p1 * inverse, 2.0 * p2 * inverse
    third = 6.0 * p3 * inverse + slope * (2.0 * slope * slope - 3.0 * bend)
    bound = x[np.uint64(own)] * load(y, (0,))
    exposure = bound * inverse * (1.0 + absolute(slope) * (1 / (MIN_TERMS + 1)))
    return slope, bend - slope * slope, third, exposure


@kernel
def _add_wide(y: np.ndarray, first: int, last: int, flipped: bool, space: Space) -> None:
    wide, strip, cells, stop = space.wide, space.strip, space.cells, 0
    tables, table = space.tables[0, 0], space.table[0, 0]
    for s in range(first, last):
        start, stop, most = stop, space.ends[s - first], spread(0.0)
        for k in range(start, stop):
            most = maximum(most, load(strip, (wide[k], _TERMS, 0)))
        needed = int(-smallest(-most))
        if not needed:
            continue
        for lane in range(WIDTH):
            v = min(lane, y.shape[0] - 1)
            for row in range(USED + 1):
                cells[row, lane] = y[v, row, s]
            cells[USED, lane] *= not flipped or y[v, VARIANCE, s] >= 0.0
        fill_table(space.table, cells[USED], cells, WIDTH, needed)
        for k in range(start, stop):
            own, place = strip[np.uint32(wide[k])], (k >> 3) * _BLOCK + (k & 7)
            added = _of_one_sample(
                tables, place, table, load(own, (_RHO, 0)), load(own, (_TERMS, 0))
            )
            for part in range(len(added)):
                store(own, (part, 0), load(own, (part, 0)) + added[part])


@kernel
def _copy_moments(y: np.ndarray, first: int, last: int, lanes: np.ndarray) -> None:
    for lane in range(WIDTH):
        other = y[min(lane, y.shape[0] - 1)]
        for s in range(first, last):
            cell = lanes[np.uint32(s - first)]
            cell[0, lane], cell[1, lane] = other[SCORE, np.uint32(s)], other[VARIANCE, np.uint32(s)]


@kernel
def _add_own(size: int, space: Space) -> None:
    lanes, apart = space.lanes, space.apart
    count = squares = variances = spread(0.0)
    for s in range(size):
        a, b, c = own_terms(load(lanes, (s, 0, 0)), load(lanes, (s, 1, 0)))
        count, squares, variances = count + a, squares + b, variances + c
    for i in range(apart.shape[0]):
        left = count, squares, variances
        for k in range(apart[i, 0]):
            cell = lanes[np.uint32(apart[i, 1 + k])]
            a, b, c = own_terms(load(cell, (0, 0)), load(cell, (1, 0)))
            left = left[0] - a, left[1] - b, left[2] - c
        for part in range(len(left)):
            store(space.strip, (i, OWN + part, 0), left[part])


@kernel
def _add_medium(flipped: bool, space: Space) -> None:
    lanes, rows, counted_below = space.lanes, space.rows, NARROW if flipped else 1.0
    for i in range(rows.shape[0]):
        own, medium = space.strip[i], space.medium[i]
        if not (rows[i, 1] and smallest(-load(own, (_TERMS, 0)))):
            continue
        rho, slope, bound = load(own, (_RHO, 0)), spread(0.0), spread(0.0)
        factors = factors_of(rho)
        for k in range(rows[i, 1]):
            cell, mean, variance = lanes[np.uint32(rows[i, 2 + k])], medium[k, 0], medium[k, 1]
            other = load(cell, (1, 0))
            shared = variance * if_less(other, counted_below, other, 0.0)
            added, rest = correction(mean, variance, load(cell, (0, 0)), shared, rho, factors)
            used = if_less(other, 0.0, 0.0, 1.0)
            slope, bound = slope + used * added, bound + used * rest
        store(own, (CORRECTION, 0), slope)
        store(own, (OMITTED, 0), bound)


@entry
def add_listed(
    x: np.ndarray,
    y: np.ndarray,
    n: int,
    flipped: bool,
    rho: np.ndarray,
    terms: np.ndarray,
    sums: np.ndarray,
    space: Space,
) -> None:
    """Add to `sums` the samples that are wide or medium in x, for the pairs that have `terms`.

    If `flipped`, x has the columns of those three, and what both sides would add is left out.
    """
    strip = space.strip
    for first in range(0, n, SAMPLES_A_ROUND):
        last = min(first + SAMPLES_A_ROUND, n)
        _list_rows(x, first, last, space)
        for j in range(0, y.shape[0], WIDTH):
            if not smallest(-load(space.columns, (j,))):
                continue
            for i in range(x.shape[0]):
                for part in range(OWN):
                    store(strip, (i, part, 0), spread(0.0))
                if flipped:
                    for lane in range(WIDTH):
                        row = np.uint32(j + lane)
                        strip[i, _RHO, lane], strip[i, _TERMS, lane] = rho[row, i], terms[row, i]
                else:
                    store(strip, (i, _RHO, 0), load(rho, (i, j)))
                    store(strip, (i, _TERMS, 0), load(terms, (i, j)))
            _add_wide(y[j:], first, last, flipped, space)
            _copy_moments(y[j:], first, last, space.lanes)
            _add_own(last - first, space)
            _add_medium(flipped, space)
            for part in range(SUMS):
                if flipped:
                    for lane in range(WIDTH):
                        line = sums[part, j + lane]
                        for i in range(x.shape[0]):
                            line[i] += strip[i, part, lane]
                else:
                    for i in range(x.shape[0]):
                        store(
                            sums, (part, i, j), load(sums, (part, i, j)) + load(strip, (i, part, 0))
                        )
