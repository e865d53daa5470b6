"""Drive the fast route over one patch of pairs."""

import threading
from itertools import pairwise

import numpy as np

from copulanet.estimator.kernels import bulk
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.placed import DEPARTS, SCORE, USED
from copulanet.estimator.kernels.series import MAX_STEPS, MAX_TERMS
from copulanet.estimator.sides import Side
from copulanet.estimator.workers import aligned, blocks_of

# A cell of a pair's own table costs about as much as this many samples do here.
CELLS_COST = 8.0
_own = threading.local()


def _space(name: str, *shape: int) -> np.ndarray:
    """Each thread reuses its arrays: fresh pages would cost more than the arithmetic."""
    size = int(np.prod(shape))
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


def _narrow_sums(left: Side, right: Side, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    length, features = blocks_of(left.samples) * WIDTH, []
    for name, side, traits in ("left", left, x), ("right", right, y):
        own = _space(name, len(side), bulk.FEATURES_OF[-1], length)
        bulk.fill_features(side.variables.placed, name == "left", own, traits[bulk.OWN_REMAINDER])
        features.append(own.reshape(len(side), -1))
    sums = _space("narrow", len(bulk.FEATURES_OF) - 1, _padded(left), _padded(right))
    for out, (start, stop) in zip(sums, pairwise(bulk.FEATURES_OF), strict=True):
        span = slice(start * length, stop * length)
        _product(features[0][:, span], features[1][:, span], out)
    return sums


def _wide_sums(left: Side, right: Side, state: np.ndarray) -> np.ndarray:
    """Lanes run along a row, so the columns' wide samples are added on the transposed patch."""
    _, height, width = state.shape
    most, each = max(height, width), bulk.SAMPLES_A_ROUND
    space = (
        _space("x_tables", most * blocks_of(each), MAX_TERMS + 1, WIDTH),
        _space("y_table", each, MAX_TERMS + 1, WIDTH),
        np.empty((most, each + 3), np.int64),
        _space("cells", USED + 1, (each + 1) * WIDTH),
        _space("powers", MAX_TERMS + 1, 4 * WIDTH),
    )
    x, y, n = left.variables.placed, right.variables.placed, left.samples
    flipped, sums = _space("flipped", 6, width, height), _space("wide", 4, height, width)
    bulk.transpose(state[:2], flipped[:2])
    flipped[2:] = 0
    bulk.add_wide(y, x, n, True, flipped[0], flipped[1], flipped[2:], *space)
    bulk.transpose(flipped[2:], sums)
    bulk.add_wide(x, y, n, False, state[bulk.RHO], state[bulk.TERMS], sums, *space)
    return sums


def climb_together(left: Side, right: Side, diagonal: bool) -> tuple[np.ndarray, np.ndarray]:
    """The state of each pair, as `kernels.bulk` describes it; and the products of the scores."""
    shape = _padded(left), _padded(right)

    def product_of(row: int, name: str) -> np.ndarray:
        rows = (side.variables.placed[:, row, : side.samples] for side in (left, right))
        return _product(next(rows), next(rows), _space(name, *shape))

    products, state = product_of(SCORE, "products"), _space("state", 3, *shape)
    samples, adjusted = _space("samples", *shape), left.variables.covariates > 0
    samples[:] = left.samples
    if adjusted and not (left.is_complete and right.is_complete):
        product_of(USED, "samples")
    if adjusted and left.is_lumpy and right.is_lumpy:
        # Two variables that never meet are likely to lie at the boundary.
        samples *= product_of(DEPARTS, "departing") > 0
    if diagonal:
        samples[np.tri(*shape, dtype=bool)] = 0
    x, y = _traits(left), _traits(right)
    bulk.begin(x, y, products, samples, np.inf if adjusted else CELLS_COST, state)
    if state[bulk.TERMS].any():
        narrow = _narrow_sums(left, right, x, y)
        for _ in range(MAX_STEPS):
            if not bulk.advance(x, y, left.samples, narrow, _wide_sums(left, right, state), state):
                break
    return state, products
