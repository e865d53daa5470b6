"""The slow reference is itself checked, since the estimator is judged by it."""

import mpmath
import numpy as np
import pytest
import reference

INF = np.inf


def exact_log_rectangle(a1, b1, a2, b2, rho):
    """Condition on X, where the reference conditions on X - Y."""
    rho = mpmath.mpf(rho)
    s = mpmath.sqrt(1 - rho**2)

    def density(x):
        low, high = (a2 - rho * x) / s, (b2 - rho * x) / s
        if low > 0:
            low, high = -high, -low
        return mpmath.npdf(x) * (mpmath.ncdf(high) - mpmath.ncdf(low))

    start, stop = max(a1, -12), min(b1, 12)
    steep = [start, stop, *(end / rho for end in (a2, b2) if np.isfinite(end))]
    cuts = {x + sign * 8.0**-k for x in steep for sign in (-1, 1) for k in range(6)}
    cuts = sorted({x for x in [*cuts, *steep] if start <= x <= stop})
    # mpmath's stopping rule is absolute, so bring the integrand near 1.
    scale = max(density(x) for x in cuts)
    area = mpmath.quad(lambda x: density(x) / scale, cuts, method="gauss-legendre")
    return float(mpmath.log(area * scale))


@pytest.mark.parametrize(
    ("ends", "rho"),
    [
        ((-INF, 0.3, -INF, -0.4), 0.2),
        ((-INF, 3.5, -INF, 3.5), -0.6),
        ((3.5, INF, 3.5, INF), -0.9),
        ((3.5, INF, -INF, -3.0), 0.99),
        ((0.1, 0.11, 0.105, 0.12), 0.9999),
        ((-2.6, -2.4, 2.4, 2.6), 0.9999),
        ((-INF, 1.0, 1.0, INF), 0.999999),
        ((1.0, 1.0001, -INF, 0.5), -0.7),
    ],
)
def test_rectangle_matches_mpmath(ends, rho):
    with mpmath.workdps(20):
        expected = exact_log_rectangle(*ends, rho)
    computed = reference.log_rectangle(*np.array(ends)[:, None], np.arctanh(rho))
    assert computed[0] == pytest.approx(expected, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("ends", [(-INF, -300.0), (50.0, 50.001), (-0.5, 2.0), (7.0, INF)])
def test_interval_matches_mpmath(ends):
    a, b = ends if ends[0] < 0 else (-ends[1], -ends[0])
    with mpmath.workdps(40):
        expected = float(mpmath.log(mpmath.ncdf(b) - mpmath.ncdf(a)))
    assert reference.log_interval(*ends) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("margins", reference.MARGINS)
@pytest.mark.parametrize(
    "kinds", [("continuous", "continuous"), ("continuous", "ordinal"), ("count", "binary")]
)
@pytest.mark.parametrize("t", [-2.0, 0.3, 4.0])
def test_slope_is_the_derivative(kinds, margins, t):
    x, y = reference.draw(np.random.default_rng(1), 40, 0.5, kinds)
    pair = reference.Pair(x, y, [reference.type_of(kind) for kind in kinds], margins)
    difference = (pair.evaluate(t + 1e-5)[0] - pair.evaluate(t - 1e-5)[0]) / 2e-5
    assert pair.evaluate(t)[1] == pytest.approx(difference, rel=1e-7)


def test_maximiser_matches_the_closed_form_for_median_splits():
    x, y = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [40, 10, 10, 40], axis=1)
    pair = reference.Pair(x, y, ["discrete"] * 2, "calibrated")
    assert pair.maximisers() == pytest.approx([np.cos(np.pi * 0.2)], abs=1e-9)


def test_margins_follow_their_definitions():
    values = np.array([5.0, 1.0, 5.0, 9.0])
    for type_, margins, expected in [
        ("discrete", "calibrated", np.array([[1, 0, 1, 3], [3, 1, 3, 4]]) / 4),
        ("discrete", "heterocop", np.array([[1, 0, 1, 3], [3, 1, 3, 4]]) / 5),
        ("continuous", "heterocop", np.array([[3, 1, 3, 4]] * 2) / 5),
    ]:
        ends = reference.place(values, type_, margins)
        np.testing.assert_allclose(reference.special.ndtr(ends), expected, atol=1e-15)
    points, _ = reference.place(values, "continuous", "calibrated")
    np.testing.assert_allclose(points, np.sqrt(2) * np.array([0, -1, 0, 1]), atol=1e-15)
