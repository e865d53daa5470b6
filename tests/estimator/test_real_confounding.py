"""Real data, shuffled so that nothing is left but the confounder."""

import numpy as np
import pandas as pd
import pytest

import copulanet

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::copulanet.DataWarning")]


def curveball(table, rng, trades=20_000):
    """Keeps each sample's burden and each gene's carriers (Strona et al., 2014)."""
    cells = table.to_numpy(bool, copy=True)
    for a, b in rng.integers(len(cells), size=(trades, 2)):
        differing = np.flatnonzero(cells[a] != cells[b])
        cells[a, differing] = rng.permutation(cells[a, differing])
        cells[b, differing] = ~cells[a, differing] if a != b else cells[a, differing]
    return pd.DataFrame(cells, table.index, table.columns).astype(float)


def given_burden(table):
    most_mutated = table[table.sum().nlargest(150).index]
    return copulanet.estimate(most_mutated, covariates=np.log1p(table.sum(axis=1)).rename("burden"))


def assert_calibrated(fit):
    p = 10 ** np.concatenate([block["log10_p"] for block in fit.blocks("log10_p")])
    p = p[~np.isnan(p)]
    print(f"{np.mean(p < 0.05):.2%} and {np.mean(p < 0.001):.3%} of {len(p):,}")
    assert 0.02 < np.mean(p < 0.05) <= 0.06
    assert np.mean(p < 0.001) <= 0.002


@pytest.mark.parametrize("cancer", ["UCEC", "COAD"])
def test_shuffled_mutations(reference_data, cancer):
    table = copulanet.read_tables(reference_data(f"mutations/{cancer}.maf.gz")).values
    assert_calibrated(given_burden(curveball(table, np.random.default_rng(0))))


def test_the_known_exclusions_of_endometrial_cancer(reference_data):
    layer = {"file": reference_data("mutations/UCEC.maf.gz"), "top": 150}
    data = copulanet.read_tables({"m": layer}, adjust_for=["m:burden"])
    edges = copulanet.estimate(data).edges(0.05, 0.3)
    print(edges)
    exclusive = {frozenset(pair) for pair in edges[edges["rho"] < 0][["source", "target"]].values}
    assert len(edges) < 50
    assert {frozenset(["m:PTEN", "m:TP53"]), frozenset(["m:PIK3CA", "m:PIK3R1"])} <= exclusive


def test_cell_lines_permuted_within_their_laboratory(reference_data):
    layer = {"file": reference_data("lcl/counts.tsv.gz"), "normalise": "deseq2"}
    counts, rng = (
        copulanet.read_tables({"rna": layer}).values.iloc[:, ::25],
        np.random.default_rng(0),
    )
    study = pd.read_csv(reference_data("lcl/samples.tsv.gz"), sep="\t", index_col=0)["study"]
    permuted = counts.groupby(study).transform(lambda gene: rng.permutation(gene.to_numpy()))
    assert_calibrated(copulanet.estimate(permuted, covariates=study))
