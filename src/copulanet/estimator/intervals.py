"""Drive the interval kernels over a list of pairs."""

from functools import partial

import numpy as np

from copulanet.estimator.kernels.adjusted_intervals import fill_adjusted_intervals
from copulanet.estimator.kernels.intervals import fill_intervals
from copulanet.estimator.sides import Side
from copulanet.estimator.workers import Workers


def intervals(
    side: Side, first: np.ndarray, second: np.ndarray, rho: np.ndarray, threads: int | None
) -> np.ndarray:
    """The two ends of each pair's 95% interval."""
    ends = np.full((len(rho), 2), np.nan)
    # Any other layout or type would be compiled for afresh.
    first, second = (np.require(own, np.int64, ["C", "W"]) for own in (first, second))
    rho = np.require(rho, np.float64, ["C", "W"])
    fill = fill_adjusted_intervals if side.variables.covariates else fill_intervals
    with Workers(threads, side.samples) as workers:
        workers.share(partial(fill, side.variables, first, second, rho, ends), len(rho), 4096)
    return ends
