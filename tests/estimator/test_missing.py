"""Missing values, and pairs that have no estimate."""

import itertools

import numpy as np
import pandas as pd
import pytest
import reference

import copulanet

NAN = np.nan

pytestmark = pytest.mark.parametrize("margins", reference.MARGINS)


def test_a_pair_uses_the_samples_that_have_both(margins):
    rng = np.random.default_rng(8)
    common = rng.standard_normal(90)
    kinds = reference.KINDS * 2
    frame = pd.DataFrame(
        {
            f"{kind}{k}": reference.observe(common + 0.15 * k * rng.standard_normal(90), kind)
            for k, kind in enumerate(kinds)
        }
    )
    types = dict(zip(frame, map(reference.type_of, kinds), strict=True))
    # Three variables stay complete, and two share their gaps.
    missing = rng.random(frame.shape) < 0.25
    missing[:, :3] = False
    missing[:, 6] = missing[:, 5]
    frame = frame.mask(missing)

    fit = copulanet.estimate(frame, types=types, margins=margins)
    for x, y in itertools.combinations(frame, 2):
        assert fit.n.loc[x, y] == fit.n.loc[y, x] == len(frame[[x, y]].dropna())
        expected = reference.Pair(frame[x], frame[y], (types[x], types[y]), margins).maximisers()
        assert min(abs(fit.rho.loc[x, y] - value) for value in expected) <= 1e-6, (x, y)


@pytest.mark.parametrize(
    "kinds", [("continuous", "continuous"), ("continuous", "count"), ("count", "binary")]
)
@pytest.mark.parametrize("rho", [0.0, 0.6])
def test_shared_gaps_do_not_bias_the_estimate(rho, kinds, margins):
    rng = np.random.default_rng(9)
    frame = pd.DataFrame(np.transpose(reference.draw(rng, 8000, rho, kinds)), columns=["x", "y"])
    frame.iloc[::2] = NAN
    types = [reference.type_of(kind) for kind in kinds]
    fit = copulanet.estimate(frame, types=types, margins=margins)
    complete = copulanet.estimate(frame.dropna(), types=types, margins=margins)
    assert fit.n.loc["x", "y"] == 4000
    assert fit.rho.loc["x", "y"] == pytest.approx(complete.rho.loc["x", "y"], abs=1e-6)
    assert fit.rho.loc["x", "y"] == pytest.approx(rho, abs=0.06)


@pytest.mark.parametrize("type_", ["continuous", "discrete"])
@pytest.mark.parametrize(
    ("column", "n", "reason"),
    [
        ([3, 3, 3, 3, 3, 3, 3, 3], 8, "constant"),
        ([3, 3, NAN, 3, 3, 3, NAN, 3], 6, "constant"),
        ([1, 4, NAN, 2, NAN, NAN, 3, NAN], 4, "too few samples"),
        ([NAN] * 8, 0, "too few samples"),
    ],
)
def test_an_unusable_variable_is_named_and_the_rest_goes_on(column, n, reason, type_, margins):
    frame = pd.DataFrame(
        {"x": [1, 2, 3, 4, 5, 6, 7, 8], "bad": column, "y": [2, 1, 5, 3, 8, 4, 6, 7]}
    )
    fit = copulanet.estimate(frame, types=[type_] * 3, margins=margins)
    assert fit.variables.reason.to_dict() == {"x": "", "bad": reason, "y": ""}
    assert fit.variables.n.to_dict() == {"x": 8, "bad": n, "y": 8}
    for pair in [("x", "bad"), ("bad", "x"), ("bad", "y")]:
        assert np.isnan(fit.rho.loc[pair])
        assert (fit.n.loc[pair], fit.reason.loc[pair], fit.boundary.loc[pair]) == (n, reason, False)
    rest = copulanet.estimate(frame[["x", "y"]], types=[type_] * 2, margins=margins)
    assert fit.rho.loc["x", "y"] == pytest.approx(rest.rho.loc["x", "y"], abs=1e-12)
    assert list(fit.edges().reason) == [reason, "", reason]


@pytest.mark.parametrize(
    ("y", "n", "reason"),
    [
        ([NAN] * 6 + [1, 2, 3, 4, 5, 6], 0, "too few samples"),
        ([NAN] * 2 + [2, 1, 4, 3, 5, 6, 7, 8, 9, 10], 4, "too few samples"),
        ([NAN] * 1 + [2, 1, 4, 3, 5, 6, 7, 8, 9, 10, 11], 5, ""),
        ([0] * 6 + [1] * 6, 6, "constant"),
    ],
)
def test_two_usable_variables_may_still_make_an_unusable_pair(y, n, reason, margins):
    frame = pd.DataFrame({"x": [0.5, 1.5, 2.5, 3.5, 4.5, 5.5] + [NAN] * 6, "y": y})
    fit = copulanet.estimate(frame, margins=margins)
    assert list(fit.variables.reason) == ["", ""]
    assert (fit.n.loc["x", "y"], fit.reason.loc["x", "y"]) == (n, reason)
    assert np.isnan(fit.rho.loc["x", "y"]) == bool(reason)
