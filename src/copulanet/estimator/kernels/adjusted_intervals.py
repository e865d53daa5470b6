"""95% intervals given covariates."""

import math

import numpy as np

from copulanet.estimator.kernels.adjusted import limit_of_samples, list_samples
from copulanet.estimator.kernels.intervals import (
    NEARLY_CONTINUOUS,
    Z_95,
    end_of_interval,
    fisher_interval,
    hidden_share,
    one_sided,
)
from copulanet.estimator.kernels.jit import entry, inlined, kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, spread, total
from copulanet.estimator.kernels.margins import SAMPLES, SUMMARY
from copulanet.estimator.kernels.maximise import THETA_LIMIT
from copulanet.estimator.kernels.normal import density
from copulanet.estimator.kernels.pairs import Scratch, Variables
from copulanet.estimator.kernels.placed import CHANCE, LOWER, UPPER, USED
from copulanet.estimator.kernels.quadrature import evaluate
from copulanet.estimator.kernels.series import climb_series

# With this much information (in atanh(rho)) the likelihood is as good as quadratic.
AMPLE_INFORMATION = 60.0


@kernel
def _scale_seen(x: np.ndarray, n: int) -> float:
    """The share of the information on the residual's scale that its intervals keep."""
    seen = count = spread(0.0)
    for s in range(0, n, WIDTH):
        a, b, used = load(x, (LOWER, s)), load(x, (UPPER, s)), load(x, (USED, s))
        slope = used * (a * density(a) - b * density(b)) / (load(x, (CHANCE, s)) + 1e-300)
        seen, count = seen + slope * slope, count + used
    return min(0.5 * total(seen) / total(count), 1.0)


@inlined
def _interval(side: Variables, i: int, j: int, rho: float, scratch: Scratch) -> tuple[float, float]:
    x, y, u, v = side.placed[i], side.placed[j], side.margins[i], side.margins[j]
    cells, parts, n = scratch.cells, scratch.parts, side.codes.shape[1]
    shared = float(n)
    if min(u[SUMMARY, SAMPLES], v[SUMMARY, SAMPLES]) < n:
        used = spread(0.0)
        for s in range(0, n, WIDTH):
            used += load(x, (USED, s)) * load(y, (USED, s))
        shared = total(used)
    hidden = hidden_share(u, v, rho)
    if abs(rho) < 1.0 and hidden < NEARLY_CONTINUOUS:
        return fisher_interval(rho, max(hidden, 0.0), shared - side.covariates)
    list_samples(x, y, n, cells)
    z = Z_95 * math.sqrt(shared / (shared - side.covariates))
    if abs(rho) == 1.0:
        peak, inside = limit_of_samples(x, y, n, rho)[0], rho * (THETA_LIMIT - 1.0)
        return one_sided(rho, end_of_interval(cells, n, True, parts, inside, 0.0, peak, z))
    # The likelihood takes both residuals' scales for known, which for two continuous variables
    # overstates the information by the factor 1 + rho².
    z *= math.sqrt(1.0 + rho * rho * 0.5 * (_scale_seen(x, n) + _scale_seen(y, n)))
    theta, tables = math.atanh(rho), scratch.tables
    information = climb_series(tables[0], tables[1], cells, n, rho, False, shared, (0, 0))[1]
    peak = 0.0
    if not information > AMPLE_INFORMATION:
        peak, _, bend = evaluate(cells, n, True, theta, parts)
        information = max(-bend, 1.0)
    half = z / math.sqrt(information)
    if information > AMPLE_INFORMATION:
        return math.tanh(theta - half), math.tanh(theta + half)
    low = end_of_interval(cells, n, True, parts, theta, theta - half, peak, z)
    return low, end_of_interval(cells, n, True, parts, theta, theta + half, peak, z)


@entry
def fill_adjusted_intervals(
    side: Variables,
    first: np.ndarray,
    second: np.ndarray,
    rho: np.ndarray,
    ends: np.ndarray,
    start: int,
    stop: int,
    scratch: Scratch,
) -> None:
    """As `intervals.fill_intervals`."""
    for pair in range(start, stop):
        if not math.isnan(rho[pair]):
            ends[pair, 0], ends[pair, 1] = _interval(
                side, first[pair], second[pair], rho[pair], scratch
            )
