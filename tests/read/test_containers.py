import gzip
import shutil
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import copulanet
from copulanet import DataWarning, InputError

CASES = Path(__file__).parents[1] / "data" / "cases"
HERE = CASES / "containers"
pytestmark = pytest.mark.filterwarnings("ignore:.*looks like raw counts")


def read(path, **settings):
    return copulanet.read_tables({"x": {"file": str(path), **settings}}).values


def test_matrix_market_as_a_file_a_folder_and_from_geo(tmp_path):
    values = read(HERE / "matrix.mtx")
    assert values.shape == (12, 6)
    assert values.loc["M01", "x:ABC1"] == 1
    genes = (HERE / "features.tsv").read_bytes().replace(b"\tGene Expression", b"")
    (tmp_path / "GSM1_a_genes.tsv.gz").write_bytes(gzip.compress(genes))
    matrix = gzip.compress((HERE / "matrix.mtx").read_bytes())
    (tmp_path / "GSM1_a_matrix.mtx.gz").write_bytes(matrix)
    with pytest.raises(InputError, match=r"Put GSM1_a_barcodes\.tsv"):
        read(tmp_path / "GSM1_a_matrix.mtx.gz")
    shutil.copy(HERE / "barcodes.tsv", tmp_path / "GSM1_a_barcodes.tsv")
    pd.testing.assert_frame_equal(read(tmp_path / "GSM1_a_matrix.mtx.gz"), values)
    pd.testing.assert_frame_equal(read(tmp_path), values)


def test_feature_types_are_layers(tmp_path):
    for name in "matrix.mtx", "barcodes.tsv":
        shutil.copy(HERE / name, tmp_path)
    text = (HERE / "features.tsv").read_text().replace("Gene Expression", "Antibody Capture", 2)
    (tmp_path / "features.tsv").write_text(text)
    columns = read(tmp_path / "matrix.mtx", exclude=["ABC2"]).columns
    assert list(columns[:2]) == ["Antibody_Capture:ABC1", "Gene_Expression:ABC3"]
    assert read(tmp_path / "matrix.mtx", modality="Antibody Capture").shape == (12, 2)


def test_a_mudata_file():
    values = read(HERE / "two.h5mu")
    assert values.shape == (12, 9)
    assert values.loc["M01", "rna:ABC1"] == 220
    with pytest.raises(InputError, match="prot, rna"):
        read(HERE / "two.h5mu", modality="RNA-seq")
    assert read(HERE / "two.h5mu", modality="rna").shape == (12, 6)


def test_layers_and_raw(tmp_path):
    with pytest.raises(InputError, match=r"counts\) with --matrix"):
        read(HERE / "counts_layer.h5ad", matrix="count")
    assert read(HERE / "counts_layer.h5ad", matrix="counts").loc["M01", "x:ABC1"] == 220
    data = anndata.read_h5ad(HERE / "counts_layer.h5ad")
    data.raw = data
    data[:, :3].copy().write_h5ad(tmp_path / "a.h5ad")
    assert read(tmp_path / "a.h5ad", matrix="raw").shape == (12, 6)


def annotated(seed=0):
    counts = np.random.default_rng(seed).poisson(5, (30, 3)).astype(float)
    obs = pd.DataFrame({"batch": list("ab") * 15}, [f"s{k}" for k in range(30)])
    return anndata.AnnData(sparse.csr_matrix(counts), obs, pd.DataFrame(index=list("uvw")))


def test_obs_is_the_sample_sheet():
    data = annotated()
    expected = copulanet.estimate(data.to_df(), covariates=data.obs).rho
    pd.testing.assert_frame_equal(copulanet.estimate(data, adjust_for="batch").rho, expected)


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::UserWarning")
def test_mudata_in_memory_and_as_it_writes_itself(tmp_path):
    mudata = pytest.importorskip("mudata")
    data = mudata.MuData({"rna": annotated(), "prot": annotated(1)[:1:-1].copy()})
    with pytest.warns(DataWarning, match="'s0', 's1'"):
        dataset = copulanet.estimate(data, adjust_for="batch").dataset
    assert list(dataset.variables["layer"]) == ["rna"] * 3 + ["prot"] * 3
    data.write(tmp_path / "a.h5mu")
    values = read(tmp_path / "a.h5mu").loc[dataset.values.index, dataset.values.columns]
    np.testing.assert_array_equal(values, dataset.values)


def test_genes_in_rows():
    frame = pd.read_csv(CASES / "python-api" / "genes_in_rows.csv", index_col=0)
    with pytest.warns(DataWarning, match="transpose"):
        copulanet.estimate(frame)
    assert len(copulanet.estimate(frame.T).rho) == len(frame)
