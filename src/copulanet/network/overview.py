"""For finding one's way among hundreds of modules: related ones, and how firm each is."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from copulanet.network.partition import members_of, oriented, rest_of

# Modules are grouped while their scores correlate this well on average.
GROUP_CORRELATION = 0.5
RESAMPLES, RIVALS = 50, 10
# A member must follow the rest of its module by this many standard errors.
STANDARD_ERRORS = 3


def related(module_scores: np.ndarray) -> np.ndarray:
    """The correlations of the modules' scores; a missing score counts as the mean."""
    values = np.nan_to_num(module_scores)
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    return np.clip(values @ values.T, -1, 1)


def groups_of(module_scores: np.ndarray) -> np.ndarray:
    """Each module's group, by average linkage, numbered in the order of the modules."""
    if len(module_scores) < 2:
        return np.ones(len(module_scores), np.int64)
    tree = hierarchy.linkage(squareform(1 - related(module_scores), checks=False), "average")
    cluster = hierarchy.fcluster(tree, 1 - GROUP_CORRELATION, "distance")
    _, first, inverse = np.unique(cluster, return_index=True, return_inverse=True)
    return 1 + np.argsort(np.argsort(first))[inverse]


def stability_of(
    label: np.ndarray, scores: np.ndarray, module_scores: np.ndarray, seed: int
) -> np.ndarray:
    """The mean share of each module's members that stay when the samples are bootstrapped.

    A member stays if it follows the rest of its module clearly, and better than it follows any
    of the most similar modules.
    """
    n = scores.shape[1]
    draws = np.random.default_rng(seed).multinomial(n, np.full(n, 1 / n), RESAMPLES).T
    draws = draws.astype(np.float32)
    nearest = np.argsort(-np.abs(related(module_scores)), axis=1)[:, : RIVALS + 1]
    stability = np.empty(len(module_scores))
    for k, members in enumerate(members_of(label)):
        own = oriented(scores[members])
        r, count = _resampled(own, rest_of(own), draws)
        stays = r * np.sqrt(count) > STANDARD_ERRORS * np.sqrt(1 - r**2)
        for rival in nearest[k][nearest[k] != k]:
            stays &= r > np.abs(_resampled(own, module_scores[rival].astype(own.dtype), draws)[0])
        stability[k] = stays.mean()
    return stability


def _resampled(
    rows: np.ndarray, others: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Correlations and their numbers of samples, rows × resamples. `draws` counts each sample."""
    shared = ~np.isnan(rows + others)
    x, y = np.where(shared, rows, 0), np.where(shared, others, 0)
    count = np.maximum(shared @ draws, 1)
    mx, my, xx, yy, xy = (part @ draws / count for part in (x, y, x * x, y * y, x * y))
    spread = np.sqrt(np.maximum((xx - mx**2) * (yy - my**2), 1e-6))
    return np.clip((xy - mx * my) / spread, -1, 1), count
