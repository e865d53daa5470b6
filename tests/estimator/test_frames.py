import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from copulanet import InputError, estimate

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)), columns=list("abc"))


@pytest.mark.parametrize(
    ("columns", "layers"),
    [
        (["C16:0", "C18:1", "PC(34:2)"], ["data"] * 3),
        (["chr1:500", "chr2:70", "chrX:9"], ["data"] * 3),
        (["rna:7157", "rna:672", "protein:7157"], ["rna", "rna", "protein"]),
        (pd.MultiIndex.from_arrays([list("rrp"), list("aba")]), list("rrp")),
    ],
)
def test_layers(columns, layers):
    fit = estimate(FRAME.set_axis(columns, axis=1))
    assert list(fit.variables["layer"]) == layers
    assert len(fit.row(columns[0])) == len(fit.edges()) == 3


@pytest.mark.parametrize("form", [pd.Series, iter, np.array])
def test_types_in_order(form):
    types = ["discrete", "continuous", "discrete"]
    assert list(estimate(FRAME, form(types)).variables["type"]) == types


def test_a_sparse_matrix():
    np.testing.assert_array_equal(estimate(sparse.csr_matrix(FRAME)).rho, estimate(FRAME).rho)


@pytest.mark.parametrize(
    "call",
    [
        lambda: estimate([[1, 2], [1]]),
        lambda: estimate({"a": [1, 2], "b": [1]}),
        lambda: estimate(FRAME, 5),
        lambda: list(estimate(FRAME).blocks("p_value")),
    ],
)
def test_mistakes_are_input_errors(call):
    with pytest.raises(InputError):
        call()
