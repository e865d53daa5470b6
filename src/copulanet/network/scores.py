"""Variables and modules as vectors over the samples, on the latent scale."""

import numpy as np

from copulanet.estimator.sides import latent_scores
from copulanet.estimator.workers import spans
from copulanet.store.pairs import Pairs, columns_of

MOST_ITERATIONS, TOLERANCE = 200, 1e-6
CELLS_AT_ONCE = 2**20


def standard_scores(fit: Pairs, positions: np.ndarray) -> np.ndarray:
    """Variables × samples, each with mean 0 and variance 1; NaN where a value is missing."""
    samples = len(fit.dataset.values)
    scores = np.empty((len(positions), samples), np.float32)
    for span in spans(len(positions), max(CELLS_AT_ONCE // samples, 1)):
        scores[span] = standardised(latent_scores(columns_of(fit, positions[span]), fit.threads))
    return scores


def standardised(rows: np.ndarray) -> np.ndarray:
    """Each row with mean 0 and variance 1 where it is observed. A constant row becomes 0."""
    count = np.maximum(np.sum(~np.isnan(rows), axis=-1, keepdims=True), 1)
    centred = rows - np.nansum(rows, axis=-1, keepdims=True) / count
    spread = np.sqrt(np.nansum(centred**2, axis=-1, keepdims=True) / count)
    return centred / np.where(spread > 1e-12, spread, 1)


def eigengene(members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first principal component of standard scores, and each member's correlation with it.

    A sample is scored from the members that it has, and is NaN if it has none.
    """
    observed = (~np.isnan(members)).astype(float)
    values = np.nan_to_num(members).astype(float)
    seen = observed.any(axis=0)
    # Starting from one member would miss the component if that member were an outlier.
    total = np.where(values @ values[0] < 0, -1.0, 1.0) @ values
    loadings = _correlations(values, observed, total)
    for _ in range(MOST_ITERATIONS):
        # The 1 draws a sample with few members towards the mean, as a factor model would.
        score = loadings @ values / (1 + loadings**2 @ observed)
        previous, loadings = loadings, _correlations(values, observed, score)
        if np.abs(loadings - previous).max() < TOLERANCE:
            break
    sign = -1 if loadings.sum() < 0 else 1
    return sign * standardised(np.where(seen, score, np.nan)), sign * loadings


def _correlations(values: np.ndarray, observed: np.ndarray, score: np.ndarray) -> np.ndarray:
    count = observed.sum(axis=1)
    squares = observed @ score**2 - (observed @ score) ** 2 / np.maximum(count, 1)
    return np.clip(values @ score / np.sqrt(np.maximum(squares * count, 1e-24)), -1, 1)


def correlations(rows: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's correlation with `others` (one row, or one for each), and the samples shared."""
    shared = ~np.isnan(rows + others)
    first, second = (standardised(np.where(shared, own, np.nan)) for own in (rows, others))
    count = shared.sum(axis=-1)
    return np.clip(np.nansum(first * second, axis=-1) / np.maximum(count, 1), -1, 1), count
