"""Annotation columns, orientation and codes for missing values, on synthetic tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from copulanet import read_tables
from copulanet.errors import InputError
from copulanet.read.formats import read_sheet
from copulanet.read.orientation import orient, rows_look_like_variables
from copulanet.read.sheet import ReadOptions

CASES = Path(__file__).parents[1] / "data" / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::copulanet.errors.DataWarning")


def read(path, **settings):
    data = read_tables({"x": {"file": str(CASES / path), **settings}})
    return data.values.rename(columns=lambda name: name[2:]), " ".join(data.warnings)


def counts():
    rng = np.random.default_rng(0)
    values = rng.poisson(rng.lognormal(5, 1.5, (60, 1)), (60, 8))
    genes = pd.Index([f"g{k}" for k in range(60)], name="gene")
    return pd.DataFrame(values, genes, [f"M{k}" for k in range(8)])


@pytest.mark.parametrize(
    ("path", "shape", "sample", "variable", "value", "said"),
    [
        ("annotation-as-samples/array_positions.csv", (12, 8), "M01", "PRB0001", 0.007, "EndPos"),
        ("annotation-dead-end/array_cytoband.csv", (12, 8), "M01", "PRB0001", 0.007, "cytogen"),
        ("annotation-dead-end/metaphlan.txt", (12, 5), "M01", "k__Bacteria|p__Alpha", 66.864,
         "nested ranks"),
        ("annotation-dead-end/proteinGroups.txt", (12, 6), "M02", "Q90001", 25e6, ""),
        ("annotation-dead-end/proteinGroups.txt", (12, 6), "M01", "Q90001", np.nan, ""),
        ("wrong-orientation/label_text.csv", (12, 7), "ko1", "Alanine", 61.43, ""),
    ],
)  # fmt: skip
def test_read_at_once(path, shape, sample, variable, value, said):
    table, warnings = read(path)
    assert table.shape == shape
    np.testing.assert_equal(table.loc[sample, variable], value)
    assert said in warnings


def test_a_corner_of_sample_is_no_proof():
    path = "wrong-orientation/xena_matrix.tsv"
    with pytest.raises(InputError, match="--samples-in x=columns"):
        read(path)
    assert read(path, samples_in="columns")[0].loc["PT001_D", "ABCD1"] == 7.234
    sheet = read_sheet(CASES / path)
    assert orient({"x": sheet}, {"x": None}, sheet.columns[:6])["x"][0] == "columns"


def test_rows_of_genes_are_recognised():
    genes, samples = [f"ENSG9000000000{k}" for k in range(8)], list("abcd")
    assert "like variables" in rows_look_like_variables(genes, samples)
    assert not rows_look_like_variables(samples, genes)


@pytest.mark.parametrize(
    ("name", "settings", "sample", "variable", "value"),
    [
        ("lfq_zeros.tsv", {"missing": [0]}, "M01", "Q90001", np.nan),
        ("blank_is_zero.tsv", {"blanks": "zero"}, "Sample1", "Bacteria;Genus1", 0),
    ],
)
def test_a_warning_names_the_option_that_ends_it(name, settings, sample, variable, value):
    flag = f"--{next(iter(settings))}"
    assert flag in read(f"missing-codes/{name}")[1]
    table, warnings = read(f"missing-codes/{name}", **settings)
    np.testing.assert_equal(table.loc[sample, variable], value)
    assert flag not in warnings


def test_a_word_may_mean_missing():
    with pytest.raises(InputError, match=r"'Filtered'.*--missing"):
        read("missing-codes/spectronaut.csv")
    table, _ = read("missing-codes/spectronaut.csv", missing=["Filtered"])
    assert table.shape == (12, 6)
    assert np.isnan(table.loc["M02", "Q90001"])


def test_annotations_are_found_by_value_and_odd_samples_stay(tmp_path):
    table, rng = counts(), np.random.default_rng(1)
    table.insert(0, "offset", rng.integers(1e6, 1e8, 60))
    table = table.assign(deep=table["M1"] * 100, shallow=table["M2"] // 50, fit=rng.random(60))
    table.to_csv(path := tmp_path / "t.csv")
    values, warnings = read(path)
    assert list(values.index) == [*counts().columns, "deep", "shallow"]
    assert "'offset', 'fit' look like annotations" in warnings
    assert "fit" in read(path, keep_columns=["M*", "fit"])[0].index


@pytest.mark.parametrize("writer", ["csv", "parquet", "excel"])
def test_options_work_in_every_format(tmp_path, writer):
    table = counts().astype(float)
    table.iloc[0, 0], table.iloc[1:3, 1] = np.nan, -9
    getattr(table, f"to_{writer}")(path := tmp_path / f"t.{writer.replace('excel', 'xlsx')}")
    assert "--missing=-9" in read_sheet(path).warnings[0]
    options = ReadOptions(keep_columns=["M?"], drop_columns=["M7"], missing=["-9"], blanks="zero")
    sheet = read_sheet(path, options)
    assert sheet.columns == list(table.columns[:7])
    np.testing.assert_equal(sheet.numbers, table.fillna(0).replace(-9, np.nan).to_numpy()[:, :7])
    with pytest.raises(InputError, match="no column like 'N1'"):
        read_sheet(path, ReadOptions(drop_columns=["N1"]))


def test_labels_that_are_one_number_are_reported(tmp_path):
    (path := tmp_path / "s.csv").write_text("sample,batch\na,1.1\nb,1.10\nc,1.2\n")
    assert "1.1 and 1.10" in read_sheet(path).warnings[0]
