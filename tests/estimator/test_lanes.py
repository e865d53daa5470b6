"""The vectorised special functions against mpmath, at extreme arguments too."""

import mpmath
import numba
import numpy as np
import pytest

from copulanet.estimator.kernels import normal
from copulanet.estimator.kernels.lanes import WIDTH, load, store


def apply(function, x, *more):
    @numba.njit
    def run(x, more):
        y = np.empty_like(x)
        for start in range(0, x.size, WIDTH):
            store(y, (start,), function(load(x, (start,)), *more))
        return y

    return run(np.asarray(x, float), more)


def mills(x):
    return mpmath.ncdf(-x) / mpmath.npdf(x)


@pytest.mark.parametrize(
    ("function", "exact", "x"),
    [
        (normal.exp, mpmath.exp, np.linspace(-229, 20, 400)),
        (normal.log, mpmath.log, np.geomspace(1e-200, 1e200, 400)),
        (normal.mills, mills, np.r_[np.linspace(0, 12, 200), np.geomspace(12, 1e8, 200)]),
    ],
)
def test_against_mpmath(function, exact, x):
    with mpmath.workdps(50):
        expected = [float(exact(mpmath.mpf(value))) for value in x]
    np.testing.assert_allclose(apply(function, x), expected, rtol=1e-13)


def test_quantile_is_accurate_and_antisymmetric():
    whole = 1e7
    parts = np.rint(np.geomspace(1, whole / 2, 400))
    with mpmath.workdps(50):
        expected = [
            float(mpmath.sqrt(2) * mpmath.erfinv(2 * mpmath.mpf(k) / whole - 1)) for k in parts
        ]
    lower = apply(normal.quantile, parts, whole)
    np.testing.assert_allclose(lower, expected, rtol=0, atol=1e-13)
    np.testing.assert_array_equal(apply(normal.quantile, whole - parts, whole), -lower)
