"""The fully parametric estimate for a normal and a count, which the paper compares with its own."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special, stats

FAMILIES = ("NB", "Poisson")
# Past this size, a negative binomial is a Poisson for any sample that we draw.
LOG_SIZE_BOUNDS = (-8.0, 14.0)
THETA_LIMIT = 8.0


def fit_count_family(counts: np.ndarray, family: str) -> tuple[Any, tuple[float, ...]]:
    """A SciPy family, with its maximum-likelihood parameters."""
    mean = counts.mean()
    if family == "Poisson" or counts.var() <= mean:
        return stats.poisson, (mean,)
    values, weights = np.unique(counts, return_counts=True)

    def loss(log_size: float) -> float:
        size = math.exp(log_size)
        ways = special.gammaln(values + size) - special.gammaln(size)
        return -weights @ (ways - size * math.log1p(mean / size) - values * math.log(size + mean))

    size = math.exp(optimize.minimize_scalar(loss, bounds=LOG_SIZE_BOUNDS).x)
    return stats.nbinom, (size, size / (size + mean))


def parametric_estimate(normal: np.ndarray, counts: np.ndarray, family: str) -> float:
    """Fit each marginal alone, then rho with both plugged in. NaN if the counts are constant."""
    if np.ptp(counts) == 0:
        return math.nan
    z = (normal - normal.mean()) / normal.std()
    distribution, parameters = fit_count_family(counts, family)
    levels = counts.astype(int)
    cuts = -special.ndtri(distribution.sf(np.arange(-1, levels.max() + 1), *parameters))
    lower, upper = cuts[levels], cuts[levels + 1]

    def loss(theta: float) -> float:
        a, b = (end * math.cosh(theta) - z * math.sinh(theta) for end in (lower, upper))
        # Mirrored into the lower tail, where the difference keeps its digits.
        log_a, log_b = special.log_ndtr(np.minimum(a, -b)), special.log_ndtr(np.minimum(b, -a))
        return -float(np.sum(log_b + np.log(-np.expm1(log_a - log_b))))

    return math.tanh(optimize.minimize_scalar(loss, bounds=(-THETA_LIMIT, THETA_LIMIT)).x)
