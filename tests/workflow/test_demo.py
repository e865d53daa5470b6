import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet.files import read_table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def fit(demo):
    return copulanet.load(demo)


@pytest.fixture(scope="module")
def truth(demo, fit):
    planted = pd.DataFrame(np.eye(len(fit.rho)), fit.rho.index, fit.rho.columns)
    for source, target, rho in read_table(demo / "raw/truth.tsv").itertuples(index=False):
        planted.loc[source, target] = planted.loc[target, source] = rho
    assert planted.shape == fit.rho.shape
    return planted


def test_the_planted_network_is_recovered(fit, truth):
    # A mutation with a handful of carriers says too little for any estimator.
    informative = fit.variables.index[fit.variables["carriers"].fillna(100) >= 20]
    upper = np.triu_indices(len(informative), 1)
    estimated, planted = (
        m.loc[informative, informative].to_numpy()[upper] for m in (fit.rho, truth)
    )
    assert np.sqrt(np.mean((estimated - planted) ** 2)) < 0.09
    strong = np.abs(planted) >= 0.45
    assert strong.sum() > 50
    assert np.mean(estimated[strong] * np.sign(planted[strong]) > 0.3) > 0.97
    assert np.mean(np.abs(estimated[planted == 0]) > 0.3) < 0.01


def test_outputs_say_that_they_are_synthetic(demo, fit):
    assert fit.dataset.synthetic
    assert "synthetic" in (demo / "SYNTHETIC.txt").read_text()


def test_square_table_equals_the_library(demo, fit):
    direct = copulanet.estimate(fit.dataset.values, fit.variables["type"])
    for file_name, matrix in ("copula.tsv", direct.rho), ("kendall.tsv", direct.kendall):
        np.testing.assert_allclose(read_table(demo / file_name, index_col=0), matrix, atol=1e-9)


def test_mutations_have_their_genes(demo):
    genes = read_table(demo / "variables.tsv").query("layer == 'mutation'")["genes"]
    assert genes.str.contains(", ").any()
    assert (genes == "").any()
    assert "genes" in read_table(demo / "tables/hubs.tsv")


def test_the_checks_are_quiet(demo):
    assert "Check first" not in (demo / "summary.txt").read_text()
