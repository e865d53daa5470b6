"""Drive the kernels over one patch of pairs, given covariates."""

import numpy as np

from copulanet.estimator.bulk import climb_together
from copulanet.estimator.kernels.adjusted import finish_adjusted
from copulanet.estimator.kernels.bulk import RHO, SETTLED
from copulanet.estimator.kernels.nodes import climb_on_nodes
from copulanet.estimator.kernels.pairs import Scratch
from copulanet.estimator.kernels.placed import JUMP, RARE, SCORE
from copulanet.estimator.nodes import place_on_nodes
from copulanet.estimator.sides import Side
from copulanet.estimator.workers import spans

# Few enough that the factors stay in the CPU's cache.
SAMPLES_A_PRODUCT = 256


def _null_variances(given: Side, random: Side) -> np.ndarray:
    """The variance of each pair's score, for the lumpy variables of `random`."""
    variances = np.zeros((len(given), len(random)))
    for span in spans(given.samples, SAMPLES_A_PRODUCT):
        jump, rare = (random.variables.placed[:, row, span] for row in (JUMP, RARE))
        if jump.any():
            squares = np.square(given.variables.placed[:, SCORE, span])
            variances += squares @ (jump * jump * rare * (1 - rare)).T
    return variances


def estimate_adjusted(
    left: Side, right: Side, diagonal: bool, results: list[np.ndarray], scratch: Scratch
) -> None:
    sides, patch = (left.variables, right.variables, diagonal), place_on_nodes(left, right)
    rho = np.full((len(left), len(right)), np.nan)
    if patch.left.levels.any():
        climb_on_nodes(*sides, patch, rho, scratch)
    known = ~np.isnan(rho)
    state, products = climb_together(left, right, diagonal, known)
    for row, value in (RHO, rho), (SETTLED, 1.0):
        np.copyto(state[row, : len(left), : len(right)], value, where=known)
    variances = np.stack([_null_variances(left, right), _null_variances(right, left).T])
    finish_adjusted(
        *sides, state, products, np.ascontiguousarray(variances), patch, *results, scratch
    )
