"""The paper's simulation settings, and the seeds of its replicates."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from copulanet.estimator.pairwise import estimate_matrix
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.sides import Columns
from copulanet.simulation import block_matrix, latent_factor, sparse_matrix

MARGINALS = {
    "Poisson": stats.poisson(1),
    "NB": stats.nbinom(1, 0.5),
    "Normal": stats.norm(),
    "Bernoulli": stats.bernoulli(0.5),
}
SAMPLE_SIZES = (20, 50, 100, 500, 1000)
RHOS = (0.3, 0.6, 0.8)
BLOCK_SIZES, BLOCK_RHOS = (7, 10, 2, 6, 5), (0.8, 0.6, 0.5, 0.7, 0.3)
# By name: the number of variables, the sparsity (None for the blocks), and the sample sizes.
MATRICES = {
    "blocks": (30, None, SAMPLE_SIZES),
    "sparse 0.2": (30, 0.2, SAMPLE_SIZES),
    "sparse 0.5": (30, 0.5, SAMPLE_SIZES),
    "sparse 0.8": (30, 0.8, SAMPLE_SIZES),
    "sparse 0.8, d = 300": (300, 0.8, SAMPLE_SIZES[:4]),
}


def generator(seed: int, *labels: object) -> np.random.Generator:
    """Random numbers that depend on what they are for, and not on which job asks."""
    key = [zlib.crc32(str(label).encode()) for label in labels]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


@dataclass(frozen=True)
class Model:
    correlation: np.ndarray
    factor: np.ndarray
    marginals: list[Any]


@cache
def model(name: str, seed: int) -> Model:
    """One of MATRICES, with a third each of normal, negative binomial and Bernoulli variables."""
    d, sparsity, _ = MATRICES[name]
    rng = generator(seed, "matrix", name)
    if sparsity is None:
        order = rng.permutation(d)
        correlation = block_matrix(BLOCK_SIZES, BLOCK_RHOS)[np.ix_(order, order)]
    else:
        correlation = sparse_matrix(d, sparsity, rng)
    marginals = [MARGINALS[kind] for kind in ("Normal", "NB", "Bernoulli") for _ in range(d // 3)]
    return Model(correlation, latent_factor(correlation), marginals)


def is_discrete(marginals: Sequence[Any]) -> np.ndarray:
    return np.array([isinstance(marginal.dist, stats.rv_discrete) for marginal in marginals])


def estimate_pairs(ranked: Ranked, marginals: Sequence[Any], margins: str) -> np.ndarray:
    """The estimates above the diagonal, row by row."""
    matrices = estimate_matrix(Columns(ranked, is_discrete(marginals), margins), threads=1)
    return matrices["rho"][np.triu_indices(len(ranked), 1)]
