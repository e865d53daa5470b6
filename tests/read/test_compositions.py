from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet.read.compositions import log_ratios, shares_warning
from copulanet.read.remarks import Remarks

PERCENT = Path(__file__).parents[1] / "data" / "cases" / "compositional" / "percent.csv"


def test_the_remedy_for_a_file_and_for_a_frame():
    layer = {"file": str(PERCENT), "samples_in": "rows"}
    with pytest.warns(copulanet.DataWarning, match="--normalise taxa=clr"):
        copulanet.read_tables({"taxa": layer})
    fit = copulanet.estimate(copulanet.read_tables({"taxa": layer | {"normalise": "clr"}}))
    assert len(fit.edges(max_q=0.05)) <= 1
    frame = pd.read_csv(PERCENT, index_col=0)
    with pytest.warns(copulanet.DataWarning, match="normalise={'data': 'clr'}"):
        copulanet.estimate(frame)
    reversed_fit = copulanet.estimate(frame[::-1], normalise={"data": "clr"})
    np.testing.assert_allclose(reversed_fit.rho, fit.rho, atol=1e-5)


def test_counts_of_unequal_depth_keep_their_zeros_tied_and_their_true_edge():
    rng = np.random.default_rng(1)
    logs = rng.normal(size=(150, 100))
    logs[:, 2] = 0.8 * logs[:, 1] + 0.6 * logs[:, 2]
    logs[:, 0] = 2 * logs[:, 0] + 5
    logs[:, 3:] += rng.normal(0, 1.5, 97)
    shares = np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True)
    counts = pd.DataFrame(rng.multinomial(rng.lognormal(9, 0.7, 150).astype(int), shares))
    assert log_ratios(counts, "taxa", Remarks())[counts == 0].nunique().max() == 1
    fit = copulanet.estimate(counts, normalise="clr")
    assert np.mean(fit.edges(max_q=1)["p_value"] < 0.05) < 0.08
    assert fit.rho.iloc[1, 2] > 0.5


def test_what_is_not_warned_of():
    rng = np.random.default_rng(0)
    genes = rng.lognormal(rng.normal(0, 2, 20_000), 0.5, (12, 20_000))
    ranks = rng.random((30, 20)).argsort(axis=1) * 1.0
    for values in 1e6 * genes / genes.sum(axis=1, keepdims=True), ranks, genes[:, :50]:
        assert not shares_warning(values, "", "")
