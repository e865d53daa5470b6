"""Place a patch's variables on the nodes of `kernels.nodes`."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from copulanet.estimator.kernels import margins, placed
from copulanet.estimator.kernels import nodes as kernels
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.nodes import ANGLES, MOST_LEVELS, NODES, OnNodes, Patch
from copulanet.estimator.kernels.normal import FAR
from copulanet.estimator.kernels.residuals import fill_chances, fill_two_values
from copulanet.estimator.regression import Regression, cuts_between_groups
from copulanet.estimator.sides import Side
from copulanet.estimator.workers import aligned, blocks_of

# A design lies on a curve if it is this close to it: no further than rounding explains.
ON_CURVE = 1e-10


def _parameter(design: np.ndarray) -> np.ndarray:
    """The one covariate; or of two, the combination whose square is nearest to their span."""
    if design.shape[1] == 1:
        return design[:, 0]
    a, b = design.T
    squares = np.column_stack([a * a, 2 * a * b, b * b])
    squares -= squares.mean(axis=0) + design @ (design.T @ squares) / len(design)
    form = np.linalg.svd(squares, full_matrices=False)[2][-1]
    return design @ (form[:2] if abs(form[0]) > abs(form[2]) else form[1:])


def _nodes(design: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The design at the nodes; and for each sample, their weights in the interpolating polynomial.

    None unless the design is one number, with or without its square.
    """
    if design.shape[1] > 2 or len(design) < 3 * NODES * kernels.CELL_COST:
        return None
    own = _parameter(design)
    at_samples = chebvander(2 * (own - own.min()) / np.ptp(own) - 1, NODES - 1)
    at_nodes = chebvander(np.cos(ANGLES), NODES - 1)
    curve = np.linalg.lstsq(at_samples[:, :3], design)[0]
    if np.abs(at_samples[:, :3] @ curve - design).max() > ON_CURVE:
        return None
    at_samples[:, 0] = 0.5
    shares = np.matmul(at_samples, at_nodes.T * (2 / NODES), out=aligned(len(design), NODES))
    return at_nodes[:, :3] @ curve, shares


def _empty(variables: int, levels: int) -> OnNodes:
    return OnNodes(
        levels=np.zeros(variables, np.int64),
        rare=np.zeros(variables, np.int64),
        placed=aligned(variables, placed.ADJUSTED_ROWS, levels * NODES),
        weights=aligned(variables, (levels + 1) * NODES),
        tables=aligned(variables, blocks_of(levels * NODES), kernels.READY_TERMS + 1, WIDTH),
    )


def _place(side: Side, regression: Regression, nodes: np.ndarray, shares: np.ndarray) -> OnNodes:
    own, d = side.variables, len(side)
    summary, counts = own.margins[:, margins.SUMMARY], own.margins[:, margins.COUNT, :MOST_LEVELS]
    suits = (summary[:, margins.SAMPLES] == side.samples) & (own.levels > 1) & ~own.determined
    suits &= counts[:, 0] == summary[:, margins.MODAL_COUNT]
    level = np.arange(MOST_LEVELS)
    full = np.cumprod((counts >= NODES) & (level < own.levels[:, None]) & suits[:, None], axis=1)
    result = _empty(d, MOST_LEVELS)
    result.levels[:], result.rare[:] = full.sum(axis=1), side.samples - (counts * full).sum(axis=1)
    shifts = (regression.slopes[:, None] * nodes).sum(axis=2)
    for end, inner in (0, level > 0), (1, level < own.levels[:, None] - 1):
        cuts = regression.cuts.take(level + end, axis=1, mode="clip")
        cuts = np.clip(cuts[:, :, None] - shifts[:, None], 1 - FAR, FAR - 1)
        ends = np.where(inner[..., None], cuts, (2 * end - 1) * FAR)
        result.placed[:, placed.LOWER + end] = ends.reshape(d, -1)
    result.placed[:, placed.USED] = 1
    fill_chances(result.placed, MOST_LEVELS * NODES)
    for v in np.flatnonzero(result.levels):
        groups = cuts_between_groups(own.margins[v, margins.COUNT, : own.levels[v]])
        fill_two_values(regression.cuts[v, groups], shifts[v], result.placed[v])
    kernels.fill_nodes(own.codes, shares, result)
    return result


def place_on_nodes(left: Side, right: Side) -> Patch:
    x, y = left.regression, right.regression
    if x is None or y is None or (found := _nodes(x.design)) is None:
        return Patch(_empty(len(left), 0), _empty(len(right), 0), np.empty((0, NODES)))
    return Patch(_place(left, x, *found), _place(right, y, *found), found[1])
