"""What `estimate` accepts, infers, refuses and returns."""

import itertools

import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet.errors import DataWarning, InputError


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "protein": [0.3, -1.2, 2.5, 0.9, -0.1, 1.7, np.nan, np.nan],
            "count": [12, 3, 40, 7, 9, 100, 1, 5],
            "inflated": [0.0, 0.0, 1.5, 0.2, 0.7, 0.0, 3.1, 0.4],
            "mutation": [0, 0, 1, 0, 0, 1, 0, 0],
        }
    )


def test_ties_or_whole_numbers_make_a_variable_discrete(frame):
    variables = copulanet.estimate(frame).variables
    assert list(variables.index) == list(frame.columns)
    assert list(variables.type) == ["continuous", "discrete", "discrete", "discrete"]
    assert list(variables.n) == [6, 8, 8, 8]
    assert list(variables.levels) == [6, 8, 6, 2]


def test_types_by_name_and_by_position_agree(frame):
    types = ["discrete", "continuous", "continuous", "discrete"]
    by_name = dict(reversed(list(zip(frame, types, strict=True))))
    fit = copulanet.estimate(frame, types=by_name)
    assert list(fit.variables.type) == types
    pd.testing.assert_frame_equal(fit.rho, copulanet.estimate(frame, types=types).rho)


def test_booleans_and_nullable_columns_are_numbers(frame):
    converted = frame.astype({"protein": "Float64", "count": "Int64", "mutation": bool})
    pd.testing.assert_frame_equal(copulanet.estimate(converted).rho, copulanet.estimate(frame).rho)


def test_the_frame_is_left_as_it_was(frame):
    frame = frame.astype(float)
    before = frame.copy()
    copulanet.estimate(frame)
    pd.testing.assert_frame_equal(frame, before)


def test_edges_list_every_pair_once(frame):
    fit = copulanet.estimate(frame)
    edges = fit.edges()
    pairs = list(zip(edges.source, edges.target, strict=True))
    assert pairs == list(itertools.combinations(frame, 2))
    assert edges.boundary.any()
    for column in ("rho", "n", "boundary", "reason"):
        assert list(edges[column]) == [getattr(fit, column).loc[pair] for pair in pairs]


@pytest.mark.parametrize("by_name", [True, False])
def test_misspelt_type_names_the_column(frame, by_name):
    types = dict.fromkeys(frame, "discrete") | {"inflated": "continous"}
    with pytest.raises(InputError, match="inflated") as error:
        copulanet.estimate(frame, types=types if by_name else list(types.values()))
    assert "continous" in str(error.value)


@pytest.mark.parametrize("value", [np.inf, -np.inf])
def test_infinite_value_names_the_column(frame, value):
    frame.loc[3, "inflated"] = value
    with pytest.raises(InputError, match="inflated"):
        copulanet.estimate(frame)


def test_text_names_the_column(frame):
    with pytest.raises(InputError, match="stage"):
        copulanet.estimate(frame.assign(stage=list("abcdabcd")))


def test_repeated_column_is_named_and_kept_apart(frame):
    with pytest.warns(DataWarning, match="mutation"):
        fit = copulanet.estimate(frame.rename(columns={"count": "mutation"}))
    assert list(fit.rho) == ["protein", "mutation", "inflated", "mutation#2"]
    np.testing.assert_array_equal(fit.rho, copulanet.estimate(frame).rho)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (
            {
                "types": dict.fromkeys(
                    ["protein", "count", "inflated", "mutation", "other"], "discrete"
                )
            },
            "other",
        ),
        ({"types": ["discrete"] * 3}, "types"),
        ({"margins": "heterocopp"}, "heterocopp"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_option_is_named(frame, options, named):
    with pytest.raises(InputError, match=named):
        copulanet.estimate(frame, **options)
