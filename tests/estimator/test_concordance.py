"""Spearman's rho and Kendall's tau-b equal SciPy's."""

import itertools

import numpy as np
import pandas as pd
import pytest
import reference
from scipy import stats

import copulanet

SCIPY = {"spearman": stats.spearmanr, "kendall": stats.kendalltau}

pytestmark = pytest.mark.parametrize("method", SCIPY)


def assert_equals_scipy(frame, method):
    matrix = getattr(copulanet.estimate(frame), method)
    assert list(matrix.index) == list(matrix.columns) == list(frame.columns)
    np.testing.assert_array_equal(matrix, matrix.T)
    for x, y in itertools.combinations_with_replacement(frame, 2):
        shared = frame[x].notna() & frame[y].notna()
        expected = SCIPY[method](frame[x][shared], frame[y][shared]).statistic
        assert matrix.loc[x, y] == pytest.approx(expected, abs=1e-12), (x, y)


# Sizes on both sides of a 64-bit word, and of where Kendall's algorithm changes.
@pytest.mark.parametrize("n", [30, 63, 64, 65, 250, 1000, 2048, 2049, 4095, 4096, 5000])
@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_ties_and_missing_values(n, missing, method):
    rng = np.random.default_rng(n)
    common = rng.standard_normal(n)
    frame = pd.DataFrame(
        {
            f"{kind}{k}": reference.observe((-1) ** k * common + rng.standard_normal(n), kind)
            for k, kind in enumerate([*reference.KINDS, "continuous", "count"])
        }
    )
    gaps = rng.random(frame.shape) < missing
    gaps[:, :2] = False
    assert_equals_scipy(frame.mask(gaps), method)


@pytest.mark.parametrize("n", [64, 511, 512, 1500])
def test_sparse_counts(n, method):
    rng = np.random.default_rng(n)
    depth = rng.gamma(2, size=(n, 1))
    counts = rng.poisson(depth * np.geomspace(0.04, 0.3, 12))
    counts[0] += 1
    assert_equals_scipy(pd.DataFrame(counts), method)


def test_five_samples(method):
    columns = {
        "a": [1, 2, 3, 4, 5],
        "b": [5, 4, 3, 2, 1],
        "c": [0, 0, 1, 0, 0],
        "d": [2, 1, 2, 3, 3],
    }
    assert_equals_scipy(pd.DataFrame(columns), method)


def test_more_pairs_of_samples_than_32_bits_can_count(method):
    x, y = reference.draw(np.random.default_rng(10), 100_000, 0.5, ("continuous", "continuous"))
    assert_equals_scipy(pd.DataFrame({"x": x, "y": y, "carrier": y > 2}).astype(float), method)


@pytest.mark.parametrize("n", [20, 2100])
def test_no_variation_on_the_shared_samples_gives_nan(n, method):
    x = np.arange(float(n))
    half = x < n / 2
    frame = pd.DataFrame({"x": np.where(half, x, np.nan), "step": half * 1.0, "flat": 1.0})
    frame["apart"] = np.where(half, np.nan, x)
    matrix = getattr(copulanet.estimate(frame), method)
    assert matrix.loc["x", ["step", "flat", "apart"]].isna().all()
    assert np.isnan(matrix.loc["step", "flat"])
