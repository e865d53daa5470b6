"""The route for any rho: each cell's probability from normal tails, safe however small it is.

It works in theta = atanh(rho), where the standardised distance from a point x to a bound c of y
is c·cosh(theta) - x·sinh(theta). A rectangle is that point's probability, integrated over the
narrower of its sides by Gauss–Legendre rules sized to keep the relative error near 1e-9.
"""

import math

import numpy as np

from copulanet.estimator.kernels.cells import SPARE, WEIGHT, X, Y, padded
from copulanet.estimator.kernels.jit import inlined, kernel
from copulanet.estimator.kernels.lanes import (
    WIDTH,
    Lanes,
    absolute,
    if_less,
    load,
    maximum,
    minimum,
    smallest,
    spread,
    store,
    total,
)
from copulanet.estimator.kernels.normal import PEAK_DENSITY, exp, log, mills

_SHORT_NODES, _SHORT_WEIGHTS = np.polynomial.legendre.leggauss(4)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(WIDTH)
# The short rule serves a side over which the log of the integrand changes by less than this.
SHORT_RULE_CHANGE = 1.2
# A panel spans at most this many standard deviations, and this change of the integrand's log.
PANEL_WIDTH = 2.5
PANEL_CHANGE = 6.0
# Panels stop where the integrand's log has fallen this far below its peak.
NEGLIGIBLE_FALL = 25.0
# Rows of the `parts` scratch array, a lane a cell.
_A, _B, _C, _D, _PEAK, _CHANGE, _VALUE, _SLOPE, _BEND = range(9)
PART_ROWS = 9


@inlined
def _point_in_interval(
    x: Lanes, c: Lanes, d: Lanes, cosh: float, sinh: float, offset: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """exp(offset)·P(c < y ≤ d | x), and its two derivatives in theta."""
    low, high = c * cosh - x * sinh, d * cosh - x * sinh
    low_rate, high_rate = c * sinh - x * cosh, d * sinh - x * cosh
    at_low = PEAK_DENSITY * exp(offset - 0.5 * low * low)
    at_high = PEAK_DENSITY * exp(offset - 0.5 * high * high)
    low_tail, high_tail = at_low * mills(absolute(low)), at_high * mills(absolute(high))
    straddling = exp(offset) - low_tail - high_tail
    value = if_less(low * high, 0.0, straddling, absolute(low_tail - high_tail))
    slope = at_high * high_rate - at_low * low_rate
    bend = at_high * high * (1.0 - high_rate * high_rate)
    return value, slope, bend - at_low * low * (1.0 - low_rate * low_rate)


@inlined
def _gap(x: Lanes, c: Lanes, d: Lanes, cosh: float, sinh: float) -> Lanes:
    """How many standard deviations separate y's mean, given x, from (c, d]."""
    return maximum(maximum(c * cosh - x * sinh, x * sinh - d * cosh), 0.0)


@kernel
def _integrate_by_panels(
    parts: np.ndarray, lane: int, cosh: float, sinh: float, offset: float
) -> None:
    """Integrate one wide cell, from its most likely x outwards. Needs theta ≥ 0."""
    c, d = parts[_C, lane], parts[_D, lane]
    nodes, weights = load(_PANEL_NODES, (0,)), load(_PANEL_WEIGHTS, (0,))
    value = slope = bend = spread(0.0)
    for direction in (-1.0, 1.0):
        x = parts[_PEAK, lane]
        room = x - parts[_A, lane] if direction < 0 else parts[_B, lane] - x
        while room > 0.0:
            below, above = c * cosh - x * sinh, x * sinh - d * cosh
            gap = max(below, above, 0.0)
            fall = 0.5 * (x * x + gap * gap) - offset
            if fall > NEGLIGIBLE_FALL:
                break
            # Far inside (c, d], the probability is 1 and only the density of x varies.
            behind, ahead = (-above, -below) if direction < 0 else (-below, -above)
            clear = (ahead - 6.0) / max(sinh, 1e-9) if behind > 6.0 else 0.0
            steepness = abs(x - sinh * (gap if below > 0.0 else -gap))
            width = min(PANEL_WIDTH, max(PANEL_WIDTH / cosh, clear), PANEL_CHANGE / steepness)
            width = min(width * (1.0 + 0.04 * fall), room)
            points = x + 0.5 * width * (direction + nodes)
            p0, p1, p2 = _point_in_interval(
                points, spread(c), spread(d), cosh, sinh, offset - 0.5 * points * points
            )
            scale = 0.5 * width * weights
            value, slope, bend = value + scale * p0, slope + scale * p1, bend + scale * p2
            x += direction * width
            room -= width
    parts[_VALUE, lane] = total(value)
    parts[_SLOPE, lane] = total(slope)
    parts[_BEND, lane] = total(bend)


@kernel
def _rectangles(
    cells: np.ndarray, start: int, cosh: float, sinh: float, parts: np.ndarray
) -> Lanes:
    """Put a block of rectangles' scaled probabilities in `parts`; return the scale's log."""
    x0, x1 = load(cells, (X, start)), load(cells, (X + 1, start))
    y0, y1 = load(cells, (Y, start)), load(cells, (Y + 1, start))
    if sinh < 0.0:
        y0, y1, sinh = -y1, -y0, -sinh
    x_width, y_width = x1 - x0, y1 - y0
    a, b = if_less(y_width, x_width, y0, x0), if_less(y_width, x_width, y1, x1)
    c, d = if_less(y_width, x_width, x0, y0), if_less(y_width, x_width, x1, y1)
    peak = minimum(maximum(sinh / cosh * minimum(maximum(0.0, c), d), a), b)
    gap = _gap(peak, c, d, cosh, sinh)
    offset = 0.5 * (peak * peak + gap * gap)
    change = (b - a) * (absolute(peak) + gap * sinh + 2.0 * cosh)
    value = slope = bend = spread(0.0)
    if smallest(change) < SHORT_RULE_CHANGE:
        for node in range(_SHORT_NODES.size):
            x = 0.5 * (a + b + (b - a) * _SHORT_NODES[node])
            p0, p1, p2 = _point_in_interval(x, c, d, cosh, sinh, offset - 0.5 * x * x)
            scale = 0.5 * (b - a) * _SHORT_WEIGHTS[node]
            value, slope, bend = value + scale * p0, slope + scale * p1, bend + scale * p2
    weight = load(cells, (WEIGHT, start))
    store(parts, (_VALUE, 0), if_less(0.0, weight, value, 1.0))
    store(parts, (_SLOPE, 0), if_less(0.0, weight, slope, 0.0))
    store(parts, (_BEND, 0), if_less(0.0, weight, bend, 0.0))
    if smallest(-change) <= -SHORT_RULE_CHANGE:
        for row, lanes in enumerate((a, b, c, d, peak, change)):
            store(parts, (row, 0), lanes)
        store(cells, (SPARE, start), offset)
        for lane in range(WIDTH):
            if parts[_CHANGE, lane] >= SHORT_RULE_CHANGE and cells[WEIGHT, start + lane] > 0.0:
                _integrate_by_panels(parts, lane, cosh, sinh, cells[SPARE, start + lane])
    return offset - math.log(PEAK_DENSITY)


@kernel
def evaluate(
    cells: np.ndarray, size: int, x_discrete: bool, theta: float, parts: np.ndarray
) -> tuple[float, float, float]:
    """The log-likelihood and two derivatives in theta. y is discrete.

    Each cell's own slope is left in cells[SPARE].
    """
    cosh, sinh = math.cosh(theta), math.sinh(theta)
    level = first = second = spread(0.0)
    for start in range(0, padded(size), WIDTH):
        if x_discrete:
            offset = _rectangles(cells, start, cosh, sinh, parts)
            value, bend = load(parts, (_VALUE, 0)), load(parts, (_BEND, 0))
            slope = load(parts, (_SLOPE, 0)) * (-1.0 if sinh < 0.0 else 1.0)
        else:
            x, c, d = load(cells, (X, start)), load(cells, (Y, start)), load(cells, (Y + 1, start))
            gap = _gap(x, c, d, cosh, sinh)
            offset = 0.5 * gap * gap
            value, slope, bend = _point_in_interval(x, c, d, cosh, sinh, offset)
        weight, inverse = load(cells, (WEIGHT, start)), 1.0 / value
        slope = slope * inverse
        store(cells, (SPARE, start), slope)
        level += weight * (log(value) - offset)
        first += weight * slope
        second += weight * (bend * inverse - slope * slope)
    return total(level), total(first), total(second)
