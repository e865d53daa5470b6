"""A quick, seeded run of the calibration study."""

from functools import partial

import pytest

from copulanet.paper.studies import calibration
from copulanet.paper.studies.batches import run_batch
from copulanet.paper.table import read_published_table

pytestmark = pytest.mark.slow


def run(study, replicates):
    return run_batch(study, 1, replicates, 0, 1)


def test_permuted_case_study(reference_data):
    dataset = read_published_table(reference_data("brca/data.csv"))
    table = calibration.summarise_nulls(run(partial(calibration.replicate_permuted, dataset), 100))
    assert len(table) == 2 * 2 * 6 * 2
    assert table["holds"].all(), table[~table["holds"]]
    assert table.query("pair == 'rna × protein' and level == 0.05")["share"].min() > 0.04


def test_sparse_variables():
    table = calibration.summarise_nulls(run(calibration.replicate_sparse, 150))
    assert table["holds"].all(), table[~table["holds"]]


def test_coverage():
    rows = run(calibration.replicate_coverage, 120)
    rows = rows[~rows["pair"].str.contains("rare")]
    # Too few replicates for single cells: pool them by pair, and by setting.
    for keys in "pair", ["rho", "n"]:
        assert rows.groupby(keys)["covered"].mean().between(*calibration.COVERAGE_LIMITS).all()


def test_false_discovery_rate_and_power():
    rows = run(calibration.replicate_discoveries, 20).query("n >= 100")
    means = rows.groupby(["test", "matrix"])[["fdr", "fdr_overall", "power"]].mean()
    assert (means.loc["copula", "fdr"] <= calibration.NOMINAL_FDR).all()
    assert (means.loc["copula, pooled", "fdr_overall"] <= calibration.NOMINAL_FDR).all()
    assert (means.loc["copula", "power"] > means.loc["spearman", "power"] - 0.02).all()
