"""Drive the fast route over one patch of pairs."""

import math
import threading
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from copulanet.estimator.kernels import bulk, dense, listed, moments
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.placed import DEPARTS, SCORE, USED
from copulanet.estimator.kernels.series import MAX_STEPS, MAX_TERMS
from copulanet.estimator.sides import Side
from copulanet.estimator.workers import aligned, blocks_of, spans

# A cell of a pair's own table costs about as much as this many wide samples do here.
CELL_COST = 4.0
# Features are made for this many samples at a time, so that they stay in the CPU's cache.
SAMPLES_A_PRODUCT = 256
_own = threading.local()


def _space(name: str, *shape: int) -> np.ndarray:
    """Each thread reuses its arrays: fresh pages would cost more than the arithmetic."""
    size = math.prod(shape)
    if len(getattr(_own, name, ())) < size:
        setattr(_own, name, aligned(size))
    return getattr(_own, name)[:size].reshape(shape)


def _padded(side: Side) -> int:
    return blocks_of(len(side)) * WIDTH


def _product(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> np.ndarray:
    out[len(left) :] = out[:, len(right) :] = 0
    np.matmul(left, right.T, out=out[: len(left), : len(right)])
    return out


def _traits(side: Side) -> np.ndarray:
    traits = np.zeros((bulk.TRAIT_ROWS, _padded(side)))
    traits[:, : len(side)] = side.traits.T
    return traits


def _feature_sums(
    name: str,
    fill: Callable[..., None],
    bounds: tuple[int, ...],
    left: Side,
    right: Side,
    wanted: np.ndarray,
) -> np.ndarray:
    """A matrix product for each range of features, in the rows and columns with a `wanted` pair."""
    sums = _space(name, len(bounds) - 1, *wanted.shape)
    chosen = [np.flatnonzero(wanted.any(axis=axis)) for axis in (1, 0)]
    if not wanted.any():
        sums[:] = 0
        return sums
    if 2 * len(chosen[0]) * len(chosen[1]) > wanted.size:
        chosen = [np.arange(_padded(side)) % len(side) for side in (left, right)]
        packed = sums
    else:
        packed = _space("packed", len(sums), *map(len, chosen))
    for span in spans(blocks_of(left.samples) * WIDTH, SAMPLES_A_PRODUCT):
        size, features = span.stop - span.start, []
        for side, own, is_left in zip((left, right), chosen, (True, False), strict=True):
            features.append(_space(f"features{is_left}", len(own), bounds[-1] * size))
            shaped = features[-1].reshape(len(own), -1, size)
            fill(side.variables.placed, own, span.start, is_left, shaped)
        for out, (start, stop) in zip(packed, pairwise(bounds), strict=True):
            x, y = (own[:, start * size : stop * size] for own in features)
            if span.start:
                out += np.matmul(x, y.T, out=_space("part", *out.shape))
            else:
                np.matmul(x, y.T, out=out)
    if packed is not sums:
        sums[:] = 0
        sums[:, chosen[0][:, None], chosen[1]] = packed
    return sums


def _listed_sums(left: Side, right: Side, state: np.ndarray) -> np.ndarray:
    rho, terms = state[bulk.RHO], state[bulk.SPLIT_TERMS]
    sums, each = _space("sums", listed.SUMS, *rho.shape), listed.SAMPLES_A_ROUND
    sums[:] = 0
    most = terms.max(axis=1), terms.max(axis=0)
    for x, y, flipped in (left, right, False), (right, left, True):
        space = listed.Space(
            wide=np.empty(len(x) * each + 1, np.int32),
            ends=np.empty(each, np.int32),
            tables=_space("x_tables", len(x) * blocks_of(each), MAX_TERMS + 1, WIDTH),
            rows=np.empty((len(x), each + 3), np.int32),
            medium=_space("medium", len(x), each + 1, 2),
            apart=np.empty((len(x), each + 2), np.int32),
            columns=most[not flipped],
            strip=_space("strip", len(x), listed.SUMS + 2, WIDTH),
            lanes=_space("lanes", each, 2, WIDTH),
            cells=_space("cells", USED + 1, WIDTH),
            table=_space("y_tables", 1, MAX_TERMS + 1, WIDTH),
        )
        space.rows[:, 0] = most[flipped][: len(x)]
        placed = x.variables.placed, y.variables.placed
        listed.add_listed(*placed, x.samples, flipped, rho, terms, sums, space)
    return sums


def _dense_sums(left: Side, right: Side, state: np.ndarray) -> np.ndarray:
    sums, each = _space("sums", 4, *state.shape[1:]), dense.SAMPLES_A_ROUND
    sums[:] = 0
    dense.add_dense(
        left.variables.placed,
        right.variables.placed,
        left.samples,
        state[bulk.RHO],
        state[bulk.TERMS],
        sums,
        _space("x_tables", len(left) * blocks_of(each), MAX_TERMS + 1, WIDTH),
        _space("y_tables", each, MAX_TERMS + 1, WIDTH),
        _space("cells", USED + 2, each + WIDTH),
    )
    return sums


def climb_together(
    left: Side, right: Side, diagonal: bool, known: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The state of each pair, as `kernels.bulk` describes it; and the products of the scores.

    Pairs that are already `known` are left out.
    """
    shape = _padded(left), _padded(right)

    def product_of(row: int, name: str) -> np.ndarray:
        rows = (side.variables.placed[:, row, : side.samples] for side in (left, right))
        return _product(next(rows), next(rows), _space(name, *shape))

    products, state = product_of(SCORE, "products"), _space("state", 4, *shape)
    samples, adjusted = _space("samples", *shape), left.variables.covariates > 0
    samples[:] = left.samples
    if adjusted and not (left.is_complete and right.is_complete):
        product_of(USED, "samples")
    if adjusted and left.is_lumpy and right.is_lumpy:
        # Two variables that never meet are likely to lie at the boundary.
        samples *= product_of(DEPARTS, "departing") > 0
    if known is not None:
        samples[: len(left), : len(right)][known] = 0
    if diagonal:
        samples[np.tri(*shape, dtype=bool)] = 0
    x, y = _traits(left), _traits(right)
    bulk.choose(x, y, samples, np.inf if adjusted else CELL_COST)
    chosen = samples > 0
    if not chosen.any():
        state[:] = 0
        return state, products
    split = chosen & (x[bulk.SAVED, :, None] > left.samples - y[bulk.SAVED])
    narrow = _feature_sums("narrow", moments.fill_moments, moments.MOMENTS, left, right, split)
    rough = chosen & (np.outer(x[bulk.SEEN], y[bulk.SEEN]) < bulk.ROUGH)
    at_zero = _feature_sums("at_zero", bulk.fill_at_zero, bulk.AT_ZERO, left, right, rough)
    bulk.begin(x, y, samples, split.astype(float), products, at_zero, state)
    if split.any():
        sums = _listed_sums(left, right, state)
        placed = left.variables.placed, right.variables.placed
        bulk.bound_moments(placed, x, y, left.samples, narrow, state, sums)
        bulk.advance(left.samples, True, narrow, sums, state)
    for _ in range(MAX_STEPS):
        if not state[bulk.TERMS].max():
            break
        bulk.advance(left.samples, False, narrow, _dense_sums(left, right, state), state)
    return state, products
