import pytest
import yaml

import copulanet
from copulanet.cli import main


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    assert main(["example", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def data(folder):
    layers = {"rna": {"file": folder / "rna.tsv", "normalise": "deseq2"}}
    return copulanet.read_tables(layers, sample_sheet=folder / "samples.tsv")


def test_it_is_known_to_be_synthetic(folder, data, tmp_path):
    assert (folder / "README.txt").read_text().startswith("SYNTHETIC")
    assert data.synthetic
    mixed = tmp_path / "protein.tsv"
    mixed.write_text((folder / "protein.tsv").read_text().replace("SYNTHETIC-001", "patient 1"))
    assert not copulanet.read_tables([mixed]).synthetic


def test_the_batch_alone_links_the_unrelated_genes(data):
    def false_edges(**adjustment):
        edges = copulanet.estimate(data, **adjustment).edges(0.05, 0.3)
        return edges["target"].str.contains("FAKEBG").sum()

    assert false_edges() > 300
    assert false_edges(adjust_for="batch") < 3


def test_init_adjusts_for_the_batch_and_not_for_the_biology(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rna, protein, sheet = (str(folder / f"{name}.tsv") for name in ("rna", "protein", "samples"))
    assert main(["init", rna, protein, "--sample-sheet", sheet]) == 0
    text = (tmp_path / "config/config.yaml").read_text()
    assert yaml.safe_load(text)["datasets"]["study"]["adjust_for"] == ["rna:depth", "batch"]
    assert '# - "grade"' in text


@pytest.mark.parametrize("name", [".", "rna.tsv"])
def test_nothing_is_overwritten(tmp_path, capsys, name):
    (tmp_path / "rna.tsv").write_text("mine")
    assert main(["example", str(tmp_path / name)]) == 1
    assert "Name a new or empty folder." in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
