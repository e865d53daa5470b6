import gzip

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT

from copulanet.errors import InputError
from copulanet.icgc import portal
from copulanet.icgc.cohort import build_cohort
from copulanet.icgc.expression import Expression, read_expression
from copulanet.icgc.layers import Layer, read_mutations, read_proteins, read_specimens
from copulanet.paper.table import read_published_table

CHOICES = yaml.safe_load((ROOT / "config/config.yaml").read_text())["prepare"]
HEADER = "icgc_donor_id icgc_specimen_id icgc_sample_id gene_id raw_read_count"
SPECIMENS = pd.Series({"T1": True, "T1b": True, "N1": False, "T2": True})


def write(path, *lines):
    path.write_bytes(
        gzip.compress("".join(f"{line}\n" for line in lines).replace(" ", "\t").encode())
    )
    return path


def test_real_proteins_equal_the_papers(reference_data):
    path = reference_data("icgc/protein_expression.BRCA-US.release18.tsv.gz")
    paper = read_published_table(reference_data("brca/data.csv")).values
    specimens = pd.Series(True, pd.read_csv(path, sep="\t")["icgc_specimen_id"].unique())
    rna = paper.filter(regex="^rna:").rename(columns=lambda name: name[4:])
    carried = pd.DataFrame({"icgc_donor_id": paper.index, "icgc_mutation_id": "MU1"})
    proteins = read_proteins(path, specimens)
    cohort = build_cohort(Expression(rna, 250, 108), proteins, Layer(carried, 250, 1), CHOICES)
    ours, theirs = (table.filter(regex="^protein:") for table in (cohort.dataset.values, paper))
    assert (proteins.donors_in_file, proteins.variables_in_file) == (298, 115)
    assert ours.shape == (250, 108)
    np.testing.assert_allclose(ours.loc[theirs.index, theirs.columns], theirs, rtol=0, atol=1e-12)


def test_real_specimen_types(reference_data):
    kept = read_specimens(reference_data("icgc/specimen.OV-AU.tsv"), CHOICES["specimen_types"])
    assert (kept.sum(), len(kept)) == (116, 209)


def test_real_mutations_are_counted_once(reference_data):
    path = reference_data("icgc/simple_somatic_mutation.open.BLCA-US.DO555.tsv.gz")
    specimens = pd.Series(True, pd.read_csv(path, sep="\t")["icgc_specimen_id"].unique())
    assert len(read_mutations(path, specimens).table) == 282


@pytest.mark.parametrize("batch_bytes", [80, 1 << 20])
def test_samples_weigh_equally_and_normals_not_at_all(tmp_path, monkeypatch, batch_bytes):
    monkeypatch.setattr(portal, "BATCH_BYTES", batch_bytes)
    rows = ["D1 T1 S1 A 10", "D1 T1 S1 A 20", "D2 T2 S4 A 7", "D1 N1 S3 A 999", "D1 T1 S1 ? 5"]
    rows += ["D1 T1b S2 A 35", "D2 T2 S4 NA 3", "D1 T1 S1 B 1", "D2 T2 S4 B "]
    expression = read_expression(write(tmp_path / "e.gz", HEADER, *rows), SPECIMENS)
    expression.save(tmp_path / "e.parquet")
    counts = Expression.load(tmp_path / "e.parquet").counts
    assert (list(counts.index), list(counts.columns)) == (["D1", "D2"], ["A", "B", "NA"])
    np.testing.assert_array_equal(counts, [[25, 1, np.nan], [7, np.nan, 3]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, "D1 T1 S1 A many"], "damaged row.*many"),
        ([HEADER, "D1 T1 S1"], "damaged row"),
        ([HEADER, "D1 T1 S1 A -1"], "is -1.0 for A in S1"),
        ([HEADER, "D1 X S1 A 1"], "none of its specimens"),
        (["D1 T1 S1 A 1"], "header row"),
    ],
)
def test_bad_expression(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"e.gz.*{message}"):
        read_expression(write(tmp_path / "e.gz", *rows), SPECIMENS)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b[:-8] + bytes(8), lambda b: b[:30]]
)
def test_corrupt_gzip(tmp_path, damage):
    path = write(tmp_path / "e.gz", HEADER, *(f"D1 T1 S1 G{k} {k}" for k in range(20000)))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"e\.gz is a corrupt or truncated gzip"):
        read_expression(path, SPECIMENS)


def small_cohort(sequenced=("D1", "D2", "D3", "D9"), **choices):
    depth = pd.Series({"D1": 1, "D2": 2, "D3": 4, "D4": 64})
    rna = pd.DataFrame(np.outer(depth, [10, 20, 30.25]), depth.index, ["A", "B", "C"])
    protein = pd.DataFrame({"C": [0.1, 0.2, 0.3, 0.4], "P": 1.0}, depth.index)
    carried = pd.DataFrame({"icgc_donor_id": sequenced, "icgc_mutation_id": ["M", "M", "S", "S"]})
    layers = Expression(rna, 4, 3), Layer(protein, 4, 2), Layer(carried, 4, 2)
    return build_cohort(*layers, CHOICES | choices)


def test_the_papers_steps():
    cohort = small_cohort()
    assert cohort.dataset.values.to_dict("list") == {
        "rna:C": [61, 61, 61],
        "protein:C": [0.1, 0.2, 0.3],
        "mutation:M": [1, 1, 0],
    }
    assert cohort.steps.iloc[-1, :6].tolist() == ["variables chosen", "mutation", 3, 1, 250, 62]
    assert [row["id"] for row in cohort.dataset.dropped] == ["D4", "D9", "protein:P"]


def test_other_choices():
    values = small_cohort(donors="all", genes="all", normalise="none").dataset.values
    assert values.shape == (5, 7)
    np.testing.assert_array_equal(values["mutation:S"], [0, 0, 1, np.nan, 1])
    assert small_cohort(min_carriers=3).dataset.values.shape == (3, 2)
    assert len(small_cohort(size_factors_from="all").size_factors) == 4


def test_empty_intersection():
    with pytest.raises(InputError, match=r"No donor has all three layers.*mutation: 4 \(X1, X2\)"):
        small_cohort(sequenced=("X1", "X2", "X3", "X4"))


def test_no_protein_rows(tmp_path):
    header = "icgc_donor_id icgc_specimen_id gene_name normalized_expression_level"
    with pytest.raises(InputError, match="holds no protein data"):
        read_proteins(write(tmp_path / "p.gz", header), SPECIMENS)
