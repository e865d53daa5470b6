import gzip

import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet.files import read_table
from copulanet.icgc.annotate import annotate_mutations
from copulanet.icgc.demo import write_demo

FILES = {
    "specimen": "specimen.DEMO.tsv.gz",
    "exp_seq": "exp_seq.DEMO.tsv.gz",
    "pexp": "protein_expression.DEMO.tsv.gz",
    "ssm_open": "simple_somatic_mutation.open.DEMO.tsv.gz",
}
DONOR = "icgc_donor_id"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder, seed=1)
    return folder


@pytest.fixture(scope="module")
def tables(folder):
    return {kind: pd.read_csv(folder / name, sep="\t") for kind, name in FILES.items()}


def prepare(tables, tumours_only=True, normalise=True):
    """The cohort by plain pandas, independently of the code that the demo exercises."""
    specimens = tables["specimen"]
    if tumours_only:
        specimens = specimens[specimens["specimen_type"].str.match("Primary|Metastatic")]
    rna, protein, mutation = (
        tables[kind][tables[kind]["icgc_specimen_id"].isin(specimens["icgc_specimen_id"])]
        for kind in ("exp_seq", "pexp", "ssm_open")
    )
    rna = rna.pivot_table("raw_read_count", DONOR, "gene_id")
    if normalise:
        logs = np.log(rna.loc[:, (rna > 0).all()])
        rna = rna.div(np.exp((logs - logs.mean()).median(axis=1)), axis=0)
    protein = protein.pivot_table("normalized_expression_level", DONOR, "gene_name")
    carried = pd.crosstab(mutation[DONOR], mutation["icgc_mutation_id"]).clip(upper=1)
    genes = rna.columns.intersection(protein.columns)
    layers = {"rna": rna[genes], "protein": protein[genes], "mutation": carried}
    cohort = pd.concat([t.add_prefix(f"{k}:") for k, t in layers.items()], axis=1, join="inner")
    return cohort.loc[:, (cohort != 0).sum() >= 2]


def errors(folder, cohort):
    """Estimate minus truth, for the pairs with no rare mutation."""
    cohort = cohort.loc[:, (cohort != 0).mean() >= 0.2]
    truth = read_table(folder / "truth.tsv").set_index(["source", "target"])["rho"].to_dict()
    rho = copulanet.estimate(cohort, threads=1).rho
    assert {name for pair in truth for name in pair} <= set(rho)
    return np.array(
        [
            rho.loc[a, b] - truth.get((a, b), truth.get((b, a), 0))
            for k, a in enumerate(rho)
            for b in rho.columns[:k]
        ]
    )


@pytest.mark.slow
def test_the_seed_alone_fixes_the_bytes(folder, tmp_path):
    names = {*FILES.values(), "genes.gtf.gz", "truth.tsv", "README.txt"}
    assert {path.name for path in folder.iterdir()} == names
    write_demo(tmp_path, seed=1)
    assert all((tmp_path / name).read_bytes() == (folder / name).read_bytes() for name in names)
    write_demo(tmp_path, seed=2)
    assert (tmp_path / FILES["pexp"]).read_bytes() != (folder / FILES["pexp"]).read_bytes()


def test_says_that_it_is_synthetic(folder):
    assert (folder / "README.txt").read_text().startswith("SYNTHETIC")


@pytest.mark.parametrize("kind", FILES)
def test_columns_are_icgcs(tables, reference_data, kind):
    header = gzip.decompress(reference_data(f"icgc/headers/{kind}.tsv.gz").read_bytes())
    assert list(tables[kind].columns) == header.decode().split()


def test_has_the_traps_of_the_real_files(tables):
    rna, protein, mutation = tables["exp_seq"], tables["pexp"], tables["ssm_open"]
    repeated = set(rna["gene_id"][rna.duplicated(["icgc_sample_id", "gene_id"])])
    assert repeated == {"?", "FAKEBG1"}
    assert rna.groupby("icgc_specimen_id")["icgc_sample_id"].nunique().max() == 2
    assert protein.groupby("gene_name")["antibody_id"].nunique().max() == 3
    assert protein["gene_name"].str.contains(" ").any()
    assert mutation.duplicated(["icgc_mutation_id", DONOR, "transcript_affected"]).any()
    assert (mutation.groupby("icgc_mutation_id")[DONOR].nunique() == 1).sum() > 300
    assert all(t[DONOR].nunique() < 224 for t in (rna, protein, mutation))


def test_the_cohort_follows_the_planted_copula(folder, tables):
    cohort = prepare(tables)
    layers = cohort.columns.str.split(":").str[0].value_counts().to_dict()
    assert (len(cohort), layers) == (200, {"rna": 30, "protein": 30, "mutation": 15})
    # Sampling error alone is about 1 / sqrt(200) = 0.07.
    assert np.sqrt(np.mean(errors(folder, cohort) ** 2)) < 0.09


@pytest.mark.parametrize("step", ["tumours_only", "normalise"])
def test_skipping_a_step_spoils_it(folder, tables, step):
    assert np.sqrt(np.mean(errors(folder, prepare(tables, **{step: False})) ** 2)) > 0.15


def test_mutations_lie_in_one_gene_in_two_and_in_none(folder):
    table = annotate_mutations(
        folder / FILES["ssm_open"], folder / "genes.gtf.gz", ["MU1", "MU2", "MU4"]
    )
    assert table.set_index("id")["genes"].to_dict() == {
        "mutation:MU1": "FAKEA1",
        "mutation:MU2": "FAKEB1, FAKEB1-AS1",
        "mutation:MU4": "",
    }
