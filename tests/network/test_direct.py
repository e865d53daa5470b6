import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import stats

import copulanet
from copulanet.network.direct import lasso_precision
from copulanet.paper.table import read_published_table


def test_nearest_matrix_of_highams_example():
    # Higham (2002), "Computing the nearest correlation matrix", section 4.
    found = copulanet.nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    np.testing.assert_allclose(found.matrix.iloc[0], [1, 0.7607, 0.1573], atol=1e-4)
    assert found.distance == pytest.approx(0.5278, abs=1e-4)
    assert found.smallest_eigenvalue == pytest.approx(1 - 2**0.5)


def test_a_valid_matrix_stays_and_gaps_are_counted():
    found = copulanet.nearest_correlation([[1, 0.5, np.nan], [0.5, 1, np.nan], [np.nan] * 3])
    assert (found.distance, found.filled_pairs) == (0, 2)
    with pytest.raises(copulanet.InputError, match="symmetric"):
        copulanet.nearest_correlation([[1, 0.5], [0, 1]])


@pytest.mark.parametrize("penalty", ["0.1", "0.3", "0.6"])
def test_the_lasso_agrees_with_r(penalty):
    frozen = pd.read_csv(ROOT / "tests/data/glasso.tsv", sep="\t", comment="#")
    correlation, expected = (
        frozen[name].to_numpy().reshape(14, 14) for name in ("correlation", penalty)
    )
    precision = lasso_precision(correlation, float(penalty))
    np.testing.assert_allclose(precision, expected, atol=1e-3)
    np.testing.assert_array_equal(precision != 0, expected != 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_mixed_chain_is_recovered(seed):
    place = np.arange(21)
    marginals = [stats.norm(), stats.nbinom(1, 0.5), stats.bernoulli(0.5)] * 7
    frame = copulanet.simulate((-0.6) ** abs(place[:, None] - place), marginals, 500, seed)
    links = copulanet.direct_links(copulanet.estimate(frame)).links
    found, chain = (
        set(zip(links["source"], links["target"], strict=True)),
        {(f"X{k}", f"X{k + 1}") for k in range(1, 21)},
    )
    assert chain <= found
    assert len(found - chain) <= 2
    assert (links["partial_correlation"][:20] < 0).all()


@pytest.mark.parametrize("n", [12, 250])
def test_rare_mutations_get_no_links_from_chance(n):
    rng = np.random.default_rng(0)
    carriers = rng.permuted(np.tile(np.arange(n) < 2, (25, 1)), axis=1).T
    fit = copulanet.estimate(np.hstack([carriers, rng.normal(size=(n, 5))]))
    found = copulanet.direct_links(fit)
    assert found.screened_pairs >= fit.edges()["boundary"].sum() > 100
    assert found.links.empty


def test_too_many_variables():
    fit = copulanet.estimate(np.random.default_rng(0).normal(size=(6, 1001)))
    with pytest.raises(copulanet.InputError, match=r"up to 1,000 variables.*--top"):
        copulanet.direct_links(fit)


@pytest.mark.slow
def test_the_case_study(reference_data):
    fit = copulanet.estimate(
        read_published_table(reference_data("brca/data.csv")), margins="heterocop"
    )
    valid = copulanet.nearest_correlation(fit)
    # From corr_nearest of statsmodels 0.15.0.
    assert valid.distance == pytest.approx(64.1803246, abs=1e-4)
    assert np.linalg.eigvalsh(valid.matrix)[0] > 0
    np.testing.assert_array_equal(np.diag(valid.matrix), 1)
    found = copulanet.direct_links(fit)
    assert 0 < found.path["chosen"].idxmax() < len(found.path) - 1
    assert (found.links["q_value"] <= 0.05).all()
    assert ("rna:ESR1", "protein:ESR1") in zip(
        found.links["source"], found.links["target"], strict=True
    )


@pytest.fixture(scope="module")
def chain_fit():
    place = np.arange(8)
    frame = copulanet.simulate(0.7 ** abs(place[:, None] - place), stats.norm(), 300, seed=0)
    return copulanet.estimate(frame)


def test_a_sound_result_has_no_note_and_keeps_its_settings(chain_fit):
    found = copulanet.direct_links(chain_fit, gamma=1, max_q=0.1, pooled=True)
    assert (found.converged, found.note) == (True, "")
    assert found.settings == {"gamma": 1, "max_q": 0.1, "pooled": True}


@pytest.mark.parametrize(
    ("cap", "value", "words"),
    [
        ("MOST_SWEEPS", 1, "lasso did not converge"),
        ("MOST_REFIT_SWEEPS", 1, "refit did not converge"),
        ("PATH_LENGTH", 2, "still falling"),
    ],
)
def test_a_path_cut_short_is_reported(chain_fit, monkeypatch, cap, value, words):
    monkeypatch.setattr(f"copulanet.network.direct.{cap}", value)
    with pytest.warns(copulanet.DataWarning, match=words) as caught:
        found = copulanet.direct_links(chain_fit)
    assert not found.converged
    assert [str(warning.message) for warning in caught] == [found.note]


@pytest.mark.parametrize("function", [copulanet.nearest_correlation, copulanet.direct_links])
def test_a_nearest_matrix_cut_short_is_reported(monkeypatch, function):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 20))
    fit = copulanet.estimate(np.where(rng.random(values.shape) < 0.5, np.nan, values))
    assert function(fit).converged
    monkeypatch.setattr("copulanet.network.nearest.MOST_ITERATIONS", 1)
    with pytest.warns(copulanet.DataWarning, match="nearest valid") as caught:
        found = function(fit)
    assert not found.converged
    assert [str(warning.message) for warning in caught] == [found.note]


@pytest.mark.parametrize("given", [{"max_q": 5}, {"gamma": np.inf}])
def test_settings_out_of_range_are_refused(chain_fit, given):
    with pytest.raises(copulanet.InputError, match=next(iter(given))):
        copulanet.direct_links(chain_fit, **given)
