import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet


def noise(columns):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(40, len(columns))), columns=columns)


def assert_one_family(edges):
    np.testing.assert_allclose(edges["q_value"], stats.false_discovery_control(edges["p_value"]))


@pytest.mark.parametrize(
    "columns",
    [
        ["TP53:p.R175H", "KRAS:p.G12D", "KRAS:p.G12V"],
        [f"GENE{k}:variant" for k in range(8)],
        [f"GENE{k}:site{j}" for k in range(20) for j in range(3)],
    ],
)
def test_a_colon_in_a_name_makes_no_layer(columns):
    fit = copulanet.estimate(noise(columns))
    assert fit.variables["layer"].nunique() == 1
    assert_one_family(fit.edges())


@pytest.mark.parametrize(("layers", "size"), [(3, 1), (12, 1), (15, 4), (120, 1)])
def test_tiny_families_are_corrected_together(layers, size):
    frame = noise(range(layers * size))
    fit = copulanet.estimate(frame, layers=np.repeat(range(layers), size))
    assert fit.variables["layer"].nunique() == layers
    assert_one_family(fit.edges())


def test_a_lone_pair_joins_the_next_smallest_family():
    edges = copulanet.estimate(noise(range(22)), layers=["a"] * 2 + ["b"] * 20).edges()
    assert_one_family(edges[edges["source"] < 2])
    assert_one_family(edges[edges["source"] >= 2])


def test_layers_by_name():
    frame = noise(["TP53:p.R175H", "rna:x", "y"])
    layers = {"y": "rna", "rna:x": "rna", "TP53:p.R175H": "mutation"}
    for given in layers, pd.Series(layers):
        variables = copulanet.estimate(frame, layers=given).variables
        assert list(variables["layer"]) == ["mutation", "rna", "rna"]
        assert list(variables["name"]) == ["TP53:p.R175H", "x", "y"]
    with pytest.raises(copulanet.InputError, match="none for the column 'rna:x'"):
        copulanet.estimate(frame, layers={"TP53:p.R175H": "mutation"})
    with pytest.raises(copulanet.InputError, match="2 layers for 3 columns"):
        copulanet.estimate(frame, layers=["a", "b"])
