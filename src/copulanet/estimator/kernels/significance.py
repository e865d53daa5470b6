"""The score test of independence, with tails from its permutation distribution.

The statistic is the correlation r of the two variables' scores. Where that is nearly normal, its
tail is Student's. Where a common value makes it lumpy or skewed, it is conditioned on the number
of samples that leave the common value in both variables, which is hypergeometric.
"""

import math

import numpy as np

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
    sqrt,
    store,
    total,
)
from copulanet.estimator.kernels.margins import (
    COUNT,
    KURTOSIS,
    MEAN,
    MODAL_COUNT,
    OCCUPIED,
    SAMPLES,
    SCORE,
    SKEWNESS,
    SUMMARY,
    VARIANCE,
)
from copulanet.estimator.kernels.normal import PEAK_DENSITY, density, exp, log, mills

# Student's tail serves while the statistic's own skewness and excess kurtosis are below these,
# and the two variables do not both have a value this common.
MOST_SKEWNESS, MOST_KURTOSIS, COMMON_SHARE = 0.03, 0.05, 0.25
# It also serves within this many standard deviations (p above 0.2), where no decision is made.
UNREMARKABLE = 1.25
# Terms whose log is this far below a sum's no longer count.
NEGLIGIBLE = 12.0
# The mean of h below which h ≤ 1 has a chance worth counting.
RARE_OVERLAP = 8
_LOG_10 = math.log(10)


@inlined
def log_normal_tail(z: Lanes) -> Lanes:
    ratio = mills(absolute(z))
    upper = if_less(z, 0.0, 1.0 - density(z) * ratio, PEAK_DENSITY * ratio)
    return log(upper) - if_less(z, 0.0, 0.0, 0.5 * z * z)


@inlined
def _log_student(square: Lanes, n: Lanes) -> Lanes:
    """The two-sided tail at r² = `square`, by a normalising transformation."""
    shape = n - 2.5
    rest = maximum(1.0 - square, 1e-16)
    z_square = -shape * log(rest)
    # The transformed density is normal times √(u / sinh u); take that at the tail's typical u.
    u = 0.5 * (z_square + 2.0 * z_square / (1.0 + z_square)) / shape + 1e-4
    correction = 0.5 * (log(2.0 * u / (1.0 - exp(-2.0 * u))) - u)
    return minimum(log_normal_tail(sqrt(z_square)) + math.log(2.0) + correction, 0.0)


@inlined
def _log_overlap(h: int, a: int, b: int, n: int, log_factorial: np.ndarray) -> float:
    """The chance that random sets of a and of b samples share h."""
    f = log_factorial
    margins = f[a] + f[n - a] + f[b] + f[n - b] - f[n]
    return margins - f[h] - f[a - h] - f[b - h] - f[n - a - b + h]


@kernel
def _log_fisher(h: int, a: int, b: int, n: int, log_factorial: np.ndarray) -> float:
    """Fisher's exact test: the chance of a table that is no likelier than the observed one."""
    observed = _log_overlap(h, a, b, n, log_factorial)
    mode = (a + 1) * (b + 1) // (n + 2)
    relative = 0.0
    for step in (1, -1):
        k = mode if step > 0 else mode - 1
        while max(0, a + b - n) <= k <= min(a, b):
            gap = _log_overlap(k, a, b, n, log_factorial) - observed
            if gap < -30.0:
                break
            if gap < 1e-7:
                relative += math.exp(gap)
            k += step
    return observed + math.log(relative)


@kernel
def _log_single(r: float, margin: np.ndarray, levels: int) -> float:
    """Exact, where one sample alone differs in the other variable: how rare is its score here?"""
    n = margin[SUMMARY, SAMPLES]
    distance = abs(r) * math.sqrt(margin[SUMMARY, VARIANCE] * (n - 1.0)) - 1e-9
    count = 0.0
    for level in range(levels):
        if abs(margin[SCORE, level] - margin[SUMMARY, MEAN]) >= distance:
            count += margin[COUNT, level]
    return math.log(count / n)


@inlined
def _modal_level(margin: np.ndarray) -> int:
    level = 0
    while margin[COUNT, level] != margin[SUMMARY, MODAL_COUNT]:
        level += 1
    return level


@kernel
def _far_products(
    x: np.ndarray, y: np.ndarray, x_levels: int, y_levels: int, centre: float, distance: float
) -> float:
    """How many products of an x and a y departure lie this far from the centre."""
    x_modal, y_modal = x[SCORE, _modal_level(x)], y[SCORE, _modal_level(y)]
    count = spread(0.0)
    for level in range(x_levels):
        u = x[SCORE, level] - x_modal
        for start in range(0, y_levels if x[COUNT, level] else 0, WIDTH):
            product = u * (load(y, (SCORE, start)) - y_modal)
            far = if_less(absolute(product - centre), distance, 0.0, load(y, (COUNT, start)))
            count += x[COUNT, level] * if_less(0.0, absolute(product), far, 0.0)
    return total(count)


@kernel
def _departures(margin: np.ndarray, levels: int) -> tuple[float, ...]:
    """Moments of the scores' departures from the commonest value, over the samples that depart.

    Returns the mean, mean square and mean cube; for distinct samples, the means of u·u', u²·u'
    and u·u'·u''; and the typical gap between neighbouring values.
    """
    modal = _modal_level(margin)
    m = margin[SUMMARY, SAMPLES] - margin[COUNT, modal]
    s1 = s2 = s3 = gaps = gap_weight = previous = previous_count = 0.0
    for level in range(levels):
        count, u = margin[COUNT, level], margin[SCORE, level] - margin[SCORE, modal]
        if level != modal and count > 0:
            s1, s2, s3 = s1 + count * u, s2 + count * u * u, s3 + count * u * u * u
            gaps += previous_count * count * (u - previous)
            gap_weight += previous_count * count
            previous, previous_count = u, count
    pairs = max(m * (m - 1.0), 1.0)
    triple = (s1 * s1 * s1 - 3.0 * s2 * s1 + 2.0 * s3) / max(pairs * (m - 2.0), 1.0)
    gap = gaps / max(gap_weight, 1.0)
    return s1 / m, s2 / m, s3 / m, (s1 * s1 - s2) / pairs, (s2 * s1 - s3) / pairs, triple, gap


@inlined
def _log_skewed_tail(z: Lanes, skewness: Lanes) -> Lanes:
    """Wilson and Hilferty's gamma tail. A tail that is lighter than normal is taken as normal."""
    g = minimum(maximum(skewness, 1e-4), 4.0)
    root = exp(log(maximum(1.0 + 0.5 * g * z, 1e-30)) * (1 / 3))
    return log_normal_tail(6.0 / g * (root - 1.0) + g * (1 / 6))


@kernel
def _log_mixture(
    r: float,
    x: np.ndarray,
    y: np.ndarray,
    x_levels: int,
    y_levels: int,
    log_factorial: np.ndarray,
    parts: np.ndarray,
) -> float:
    """Given h samples that depart in both variables, the statistic is a sum of h products, whose
    first three moments are known exactly. Average its tail over h."""
    n = int(x[SUMMARY, SAMPLES])
    a, b = n - int(x[SUMMARY, MODAL_COUNT]), n - int(y[SUMMARY, MODAL_COUNT])
    u, v = _departures(x, x_levels), _departures(y, y_levels)
    centre = a * u[0] * b * v[0] / n
    distance = abs(r) * n * math.sqrt(x[SUMMARY, VARIANCE] * y[SUMMARY, VARIANCE])
    distance *= 1.0 - 1e-6
    lowest, highest = max(0, a + b - n), min(a, b)
    value = -1e300
    # With h of 0 or 1, the usual case for rare variables, the tail is counted exactly.
    if lowest <= 1 and a * b < RARE_OVERLAP * n:
        single = _far_products(x, y, x_levels, y_levels, centre, distance) / (a * b)
        known = single * math.exp(_log_overlap(1, a, b, n, log_factorial))
        if lowest == 0 and abs(centre) >= distance:
            known += math.exp(_log_overlap(0, a, b, n, log_factorial))
        value, lowest = math.log(known) if known > 0.0 else value, 2
    # Half a step of the sum's lattice, so that the observed value itself counts.
    distance -= 0.5 * max(u[6] * math.sqrt(v[1]), v[6] * math.sqrt(u[1]))
    middle = max(lowest, a * b // n - WIDTH // 2)
    for step in (WIDTH, -WIDTH):
        first = middle if step > 0 else middle - WIDTH
        while first + WIDTH > lowest and first <= highest:
            for lane in range(WIDTH):
                k = min(max(first + lane, lowest), highest)
                parts[0, lane] = k
                possible = k == first + lane
                parts[1, lane] = _log_overlap(k, a, b, n, log_factorial) if possible else -1e300
            h, chance = load(parts, (0, 0)), load(parts, (1, 0))
            if -smallest(-chance) < value - NEGLIGIBLE:
                break
            mean = h * (u[0] * v[0])
            second = h * (u[1] * v[1] + (h - 1.0) * (u[3] * v[3]))
            third = h * (u[2] * v[2] + (h - 1.0) * (3.0 * u[4] * v[4] + (h - 2.0) * (u[5] * v[5])))
            variance = maximum(second - mean * mean, 1e-18)
            scale = 1.0 / sqrt(variance)
            skewness = (third - mean * (3.0 * variance + mean * mean)) * scale * scale * scale
            above = chance + _log_skewed_tail((centre + distance - mean) * scale, skewness)
            below = chance + _log_skewed_tail((mean - centre + distance) * scale, -skewness)
            peak = -smallest(-maximum(maximum(above, below), value))
            value = peak + math.log(
                math.exp(value - peak) + total(exp(above - peak) + exp(below - peak))
            )
            first += step
    return value


@kernel
def _log_tie_orders(margin: np.ndarray, levels: int, log_factorial: np.ndarray) -> float:
    """In how many ways the samples can be permuted without changing the variable."""
    value = 0.0
    for level in range(levels):
        value += log_factorial[int(margin[COUNT, level])]
    return value


@kernel
def _log_p_with_care(
    r: float,
    lumpy: bool,
    x: np.ndarray,
    y: np.ndarray,
    x_levels: int,
    y_levels: int,
    log_factorial: np.ndarray,
    parts: np.ndarray,
) -> float:
    n = int(x[SUMMARY, SAMPLES])
    a, b = n - int(x[SUMMARY, MODAL_COUNT]), n - int(y[SUMMARY, MODAL_COUNT])
    if x[SUMMARY, OCCUPIED] == 2 and y[SUMMARY, OCCUPIED] == 2:
        # A binary variable's skewness points to its rarer value.
        aligned = math.copysign(1.0, x[SUMMARY, SKEWNESS] * y[SUMMARY, SKEWNESS]) * r
        h = (aligned * math.sqrt(float(a) * (n - a) * b * (n - b)) + a * b) / n
        return _log_fisher(int(h + 0.5), a, b, n, log_factorial)
    if a == 1:
        return _log_single(r, y, y_levels)
    if b == 1:
        return _log_single(r, x, x_levels)
    if lumpy:
        value = _log_mixture(r, x, y, x_levels, y_levels, log_factorial, parts)
    else:
        value = smallest(_log_student(spread(r * r), spread(n)))
    # No p-value is below the chance of the observed arrangement, on either side.
    orders = max(
        _log_tie_orders(x, x_levels, log_factorial), _log_tie_orders(y, y_levels, log_factorial)
    )
    return max(value, orders + math.log(2.0) - log_factorial[n])


@inlined
def start_test(
    product: float,
    x: np.ndarray,
    y: np.ndarray,
    x_levels: int,
    y_levels: int,
    log_factorial: np.ndarray,
    parts: np.ndarray,
) -> float:
    """Return log10 p; or, for the ordinary pairs that `finish_tests` does in bulk, r² ≥ 0."""
    n = x[SUMMARY, SAMPLES]
    covariance = product / n - x[SUMMARY, MEAN] * y[SUMMARY, MEAN]
    square = min(covariance * covariance / (x[SUMMARY, VARIANCE] * y[SUMMARY, VARIANCE]), 1.0)
    x_modal, y_modal = x[SUMMARY, MODAL_COUNT], y[SUMMARY, MODAL_COUNT]
    exact = max(x[SUMMARY, OCCUPIED], y[SUMMARY, OCCUPIED]) == 2 or max(x_modal, y_modal) == n - 1
    lumpy = square * n > UNREMARKABLE**2 and (
        (x[SUMMARY, SKEWNESS] * y[SUMMARY, SKEWNESS]) ** 2 > MOST_SKEWNESS**2 * n
        or max(x[SUMMARY, KURTOSIS], 0.0) * y[SUMMARY, KURTOSIS] > MOST_KURTOSIS * n
        or min(x_modal, y_modal) >= COMMON_SHARE * n
    )
    if not (exact or lumpy or square > 0.5):
        return square
    r = math.copysign(math.sqrt(square), covariance)
    value = _log_p_with_care(r, lumpy, x, y, x_levels, y_levels, log_factorial, parts)
    return min(value, 0.0) / _LOG_10


@kernel
def finish_tests(
    log10_p: np.ndarray, shared: np.ndarray, covariates: int, first: int, parts: np.ndarray
) -> None:
    """Turn each r² that `start_test` left in a row, from `first` on, into log10 p."""
    for start in range(first, log10_p.size, WIDTH):
        used = min(WIDTH, log10_p.size - start)
        for lane in range(used):
            parts[0, lane], parts[1, lane] = (
                log10_p[start + lane],
                shared[start + lane] - covariates,
            )
        value = load(parts, (0, 0))
        student = _log_student(maximum(value, 0.0), load(parts, (1, 0))) * (1 / _LOG_10)
        store(parts, (0, 0), if_less(0.0, value, student, value))
        for lane in range(used):
            log10_p[start + lane] = parts[0, lane]
