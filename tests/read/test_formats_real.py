import pandas as pd
import pytest
from numpy.testing import assert_allclose

from copulanet.read.formats import read_sheet

ACC = ["Mutations", "RNASeq2GeneNorm", "RPPAArray", "gistict", "miRNASeqGene"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("brca/data.csv", {"sep": ";", "decimal": ","}),
        ("pickrell/counts.tsv.gz", {}),
        ("cbioportal/data_rppa.txt", {}),
        ("cbioportal/data_expression_median.txt", {}),
        *((f"acc/{layer}.tsv", {}) for layer in ACC),
    ],
)
def test_matrices_agree_with_pandas(reference_data, name, options):
    path = reference_data(name)
    frame = pd.read_csv(path, index_col=0, **{"sep": "\t", **options})
    sheet = read_sheet(path)
    assert (sheet.rows, sheet.text, sheet.warnings) == (list(frame.index), {}, [])
    # pandas 2 parses floats to within a few units in the last place.
    assert_allclose(
        sheet.numbers, frame.drop(columns="Entrez_Gene_Id", errors="ignore"), rtol=1e-12
    )


def test_cbioportal_clinical_file(reference_data):
    sheet = read_sheet(reference_data("cbioportal/data_clinical_sample.txt"))
    assert (sheet.corner, sheet.rows[0], sheet.samples_in) == (
        "SAMPLE_ID",
        "TCGA-OR-A5J1-01",
        "rows",
    )
    assert sheet.numbers.shape == (92, 16)
    assert sheet.numbers[0, sheet.columns.index("MSI_SCORE_MANTIS")] == 0.275


def test_cbioportal_maf(reference_data):
    path = reference_data("cbioportal/data_mutations_extended.maf")
    variants = pd.read_csv(path, sep="\t", skiprows=1)
    counted = variants.query("Variant_Classification != 'Silent' and Mutation_Status != 'Germline'")
    sheet = read_sheet(path)
    assert set(sheet.rows) == set(variants.Tumor_Sample_Barcode)
    found = {
        (sheet.rows[i], sheet.columns[j]) for i, j in zip(*sheet.numbers.nonzero(), strict=True)
    }
    assert found == set(zip(counted.Tumor_Sample_Barcode, counted.Hugo_Symbol, strict=True))
