"""All pairs of the paper's table, against the authors' R package."""

import numpy as np
import pandas as pd
import pytest
import reference

import copulanet

TYPES = ["discrete"] * 108 + ["continuous"] * 108 + ["discrete"] * 62


@pytest.fixture(scope="module")
def values(reference_data):
    table = pd.read_csv(reference_data("brca/data.csv"), sep=";", decimal=",", index_col=0)
    return table.astype(float)


@pytest.fixture(scope="module")
def pairs(reference_data, values):
    fit = copulanet.estimate(values, types=TYPES, margins="heterocop")
    pairs = pd.read_csv(reference_data("brca/heterocop.tsv.gz"), sep="\t")
    assert len(pairs) == 38_503
    return pairs.assign(
        ours=fit.rho.to_numpy()[pairs.i, pairs.j],
        boundary=fit.boundary.to_numpy()[pairs.i, pairs.j],
    )


def likelihood(values, pair):
    x, y = values.iloc[:, pair.i], values.iloc[:, pair.j]
    return reference.Pair(x, y, (TYPES[pair.i], TYPES[pair.j]), "heterocop")


def test_interior_estimates_agree(pairs):
    interior = pairs[pairs.interior]
    np.testing.assert_allclose(interior.ours, interior.rho, rtol=0, atol=1e-4)


def test_the_other_pairs_are_exactly_at_the_boundary(pairs):
    assert (pairs.boundary == ~pairs.interior).all()
    assert pairs.ours[pairs.boundary].value_counts().to_dict() == {-1.0: 1802, 1.0: 4}


def test_likelihood_is_no_lower_at_the_boundary(pairs, values):
    for pair in pairs[~pairs.interior].itertuples():
        model = likelihood(values, pair)
        assert model.loglik(pair.ours) >= model.loglik(pair.rho) - reference.TIE, pair


def test_hardest_and_random_pairs_match_the_slow_reference(pairs, values):
    interior = pairs[pairs.interior]
    furthest = (interior.ours - interior.rho).abs().nlargest(8).index
    strongest = interior.ours.abs().nlargest(8).index
    for pair in pairs.loc[
        [*furthest, *strongest, *interior.sample(16, random_state=1).index]
    ].itertuples():
        assert [pair.ours] == pytest.approx(likelihood(values, pair).maximisers(), abs=1e-6), pair
