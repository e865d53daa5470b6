"""The model written a second time, slowly, sharing no code or algorithm with the estimator.

Everything is a function of t = atanh(rho), which keeps its digits where rho rounds to ±1.
"""

import numpy as np
from scipy import optimize, special, stats

MARGINS = ("calibrated", "heterocop")
KINDS = ("continuous", "count", "ordinal", "binary", "inflated")

# Log-likelihoods closer than this cannot be ranked in double precision.
TIE = 1e-11
# The scan for maxima ends at 1 - |rho| = 3e-14.
LAST_T = 16.0
# The quadrature drops what lies below exp(-DEPTH) of the highest density.
DEPTH = 45.0
NODES, WEIGHTS = special.roots_legendre(32)
LOG_2PI = np.log(2 * np.pi)


def observe(latent, kind):
    """Push a standard normal sample through a margin of the named kind."""
    match kind:
        case "continuous":
            return np.sinh(latent)
        case "count":
            return np.floor(np.exp(3 + latent))
        case "ordinal":
            return np.digitize(latent, [-1.0, -0.2, 0.3, 1.4]).astype(float)
        case "binary":
            return (latent > 0.4).astype(float)
        case "inflated":
            return np.maximum(latent - 0.5, 0.0)
    raise ValueError(kind)


def type_of(kind):
    return "continuous" if kind == "continuous" else "discrete"


def draw(rng, n, rho, kinds):
    """Sample a pair from the model, again until neither variable is constant."""
    while True:
        first, noise = rng.standard_normal((2, n))
        second = rho * first + np.sqrt(1 - rho**2) * noise
        x, y = observe(first, kinds[0]), observe(second, kinds[1])
        if np.ptp(x) and np.ptp(y):
            return x, y


def _quantile(count, total):
    # From the nearer tail, so that mirrored ranks give exactly opposite scores.
    return np.sign(total - 2 * count) * special.ndtri(np.minimum(count, total - count) / total)


def place(values, type_, margins):
    """The ends (a, b] of each observation on the latent axis; a = b for a point."""
    n = len(values)
    smaller, up_to = stats.rankdata(values, "min") - 1, stats.rankdata(values, "max")
    if type_ == "discrete":
        total = n if margins == "calibrated" else n + 1
        return _quantile(smaller, total), _quantile(up_to, total)
    if margins == "heterocop":
        z = _quantile(up_to, n + 1)
    else:
        z = _quantile(stats.rankdata(values), n + 1)
        z = (z - z.mean()) / z.std()
    return z, z


def log_interval(a, b):
    """log P(a < Z <= b), however far out in either tail."""
    with np.errstate(all="ignore"):
        upper_tail = a > -b
        low, high = np.where(upper_tail, -b, a), np.where(upper_tail, -a, b)
        top = special.log_ndtr(high)
        return np.where(a < b, top + np.log(-np.expm1(special.log_ndtr(low) - top)), -np.inf)


def _axes(t):
    """c and d such that X = cU + dV and Y = cU - dV for independent normal U and V."""
    return np.sqrt(special.expit(2 * t)), np.sqrt(special.expit(-2 * t))


def log_rectangle(a1, b1, a2, b2, t):
    """log P(a1 < X <= b1, a2 < Y <= b2), by Gauss-Legendre quadrature over V in log space.

    Given V, the rectangle is an interval for U whose ends move with slope d/c <= 1. So the
    integrand stays smooth as rho nears 1, except for two kinks, at which the range is cut.
    """
    if t < 0:
        return log_rectangle(a1, b1, -b2, -a2, -t)
    c, d = _axes(t)
    rho = np.tanh(t)
    # No interval here has any mass beyond 40.
    a1, b1, a2, b2 = (np.clip(end, -40.0, 40.0) for end in (a1, b1, a2, b2))

    # The densest point of the rectangle is on a side, or is the origin.
    points = [(x, np.clip(rho * x, a2, b2)) for x in (a1, b1, np.clip(0.0, a1, b1))]
    points += [(np.clip(rho * y, a1, b1), y) for y in (a2, b2)]
    x, y = np.moveaxis(np.array(points), 1, 0)
    u, v = (x + y) / (2 * c), (x - y) / (2 * d)
    distance = u**2 + v**2
    peak = np.take_along_axis(v, distance.argmin(axis=0)[None], axis=0)[0]
    radius, reach = np.sqrt(distance.min(axis=0) + 2 * DEPTH), np.sqrt(2 * DEPTH)
    start = np.max([(a1 - b2) / (2 * d), peak - reach, -radius], axis=0)
    stop = np.min([(b1 - a2) / (2 * d), peak + reach, radius], axis=0)

    cuts = [start, (a1 - a2) / (2 * d), (b1 - b2) / (2 * d), peak, stop]
    cuts = np.sort(np.clip(cuts, start, stop), axis=0)
    piece, cell = np.nonzero(np.diff(cuts, axis=0) > 0)
    half = (cuts[piece + 1, cell] - cuts[piece, cell])[:, None] / 2
    v = cuts[piece, cell][:, None] + half * (1 + NODES)
    low = np.maximum(a1[cell, None] - d * v, a2[cell, None] + d * v) / c
    high = np.minimum(b1[cell, None] - d * v, b2[cell, None] + d * v) / c
    terms = np.log(half * WEIGHTS) - (v**2 + LOG_2PI) / 2 + log_interval(low, high)
    # A piece as thin as rounding has no mass at any node.
    cell, terms = cell[terms.max(axis=1) > -np.inf], terms[terms.max(axis=1) > -np.inf]
    top = terms.max(axis=1, keepdims=True)
    result = np.full(len(a1), -np.inf)
    np.logaddexp.at(result, cell, top[:, 0] + np.log(np.exp(terms - top).sum(axis=1)))
    return result


# Each of the next three gives every observation's log-likelihood and its slope, for t >= 0.


def _point_point(x, _x, y, _y, t):
    c, d = _axes(t)
    u, v = (x + y) / (2 * c), (x - y) / (2 * d)
    value = -np.log(2 * c * d) - (u**2 + v**2 - x**2 - y**2) / 2
    return value, np.tanh(t) + (u * d) ** 2 - (v * c) ** 2


def _point_interval(z, _z, a, b, t):
    s, gap = 1 / np.cosh(t), 2 * special.expit(-2 * t)
    a, b = np.clip(a, -40.0, 40.0), np.clip(b, -40.0, 40.0)
    low, high = (a - z + gap * z) / s, (b - z + gap * z) / s
    value = log_interval(low, high)
    slope = sum(
        sign * np.exp(-(scaled**2 + LOG_2PI) / 2 - value) * (end - z - gap * end) / s
        for sign, scaled, end in ((-1, low, a), (1, high, b))
    )
    return value, slope


def _interval_interval(a1, b1, a2, b2, t):
    c, d = _axes(t)
    value = log_rectangle(a1, b1, a2, b2, t)
    slope = 0.0
    # Plackett: the derivative of the CDF with respect to rho is the density.
    for sign, x, y in ((1, a1, a2), (-1, a1, b2), (-1, b1, a2), (1, b1, b2)):
        x, y = np.clip(x, -40.0, 40.0), np.clip(y, -40.0, 40.0)
        distance = ((x + y) / (2 * c)) ** 2 + ((x - y) / (2 * d)) ** 2
        slope += sign * 2 * c * d * np.exp(-distance / 2 - LOG_2PI - value)
    return value, slope


class Pair:
    """The likelihood of two variables on the samples that have both."""

    def __init__(self, x, y, types, margins):
        x, y = np.asarray(x, float), np.asarray(y, float)
        shared = ~np.isnan(x + y)
        if tuple(types) == ("discrete", "continuous"):
            x, y, types = y, x, types[::-1]
        self.x, self.y, self.margins = x[shared], y[shared], margins
        self.intervals = list(types).count("discrete")
        ends = [*place(self.x, types[0], margins), *place(self.y, types[1], margins)]
        self.cells, self.counts = np.unique(ends, axis=1, return_counts=True)

    def _facing(self, sign):
        a1, b1, a2, b2 = self.cells
        return (a1, b1, a2, b2) if sign > 0 else (a1, b1, -b2, -a2)

    def evaluate(self, t):
        """The log-likelihood, up to a constant, and its derivative in t."""
        sign = -1 if t < 0 else 1
        terms = (_point_point, _point_interval, _interval_interval)[self.intervals]
        value, slope = terms(*self._facing(sign), abs(t))
        return (self.counts * value).sum(), sign * (self.counts * slope).sum()

    def limit(self, sign):
        """What the log-likelihood tends to as rho goes to `sign`."""
        a1, b1, a2, b2 = self._facing(sign)
        if self.intervals == 0:
            return np.inf if np.array_equal(a1, a2) else -np.inf
        if self.intervals == 2:
            return (self.counts * log_interval(np.maximum(a1, a2), np.minimum(b1, b2))).sum()
        # A point on the very end of its interval keeps half its probability.
        with np.errstate(divide="ignore"):
            return (self.counts * np.log((np.sign(b2 - a1) - np.sign(a2 - a1)) / 2)).sum()

    def loglik(self, rho):
        return self.limit(rho) if abs(rho) == 1 else self.evaluate(np.arctanh(rho))[0]

    def is_monotone(self, sign):
        """Whether the data are compatible with a perfect dependence of this sign."""
        x, y = self.x, sign * self.y
        order = np.lexsort((y, x))
        dx, dy = np.diff(x[order]), np.diff(y[order])
        splits_a_point = self.intervals < 2 and np.any((dx == 0) & (dy != 0))
        merges_points = self.intervals == 0 and np.any((dx != 0) & (dy == 0))
        return bool(np.all(dy >= 0) and not splits_a_point and not merges_points)

    def peaks(self):
        """Every interior local maximum, as (rho, log-likelihood)."""
        # Several modes come from few observations, where a fine grid is also cheap.
        size = len(self.counts)
        points = 100 if size <= 30 else 40 if size <= 1000 else 16
        grid = np.sinh(np.linspace(-1, 1, points) * np.arcsinh(LAST_T))
        slopes = np.array([self._slope(t) for t in grid])
        # A slope that has underflowed to zero is the plateau before a boundary, not a peak.
        grid, slopes = grid[slopes != 0], slopes[slopes != 0]
        roots = [
            optimize.brentq(self._slope, grid[k], grid[k + 1], xtol=1e-10)
            for k in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
        ]
        return [(np.tanh(t), self.evaluate(t)[0]) for t in roots]

    def _slope(self, t):
        return self.evaluate(t)[1]

    def maximisers(self):
        """The estimate; more than one only where maxima tie, as in a symmetric sample."""
        if self.margins == "calibrated":
            for sign in (1.0, -1.0):
                if self.is_monotone(sign):
                    return [sign]
        candidates = [(sign, self.limit(sign)) for sign in (1.0, -1.0)] + self.peaks()
        best = max(value for _, value in candidates)
        return [rho for rho, value in candidates if value >= best - TIE]
