import json

import igraph
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from scipy import stats

import copulanet
from copulanet.analysis.config import check_config, checked_settings
from copulanet.cli import main
from copulanet.dataset import Dataset
from copulanet.network.drivers import check_layers
from copulanet.read.tables import read_dataset
from copulanet.report.advice import advice
from copulanet.store.margins import design_of


def counts(seed=0, n=120, d=60, blocks=(), depth=0.0, batch=0.0):
    rng = np.random.default_rng(seed)
    latent, start = rng.normal(size=(n, d)), 0
    for size in blocks:
        latent[:, start : start + size] += 1.3 * rng.normal(size=(n, 1))
        start += size
    batches = np.arange(n) % 3
    latent += depth * rng.normal(size=(n, 1)) + batch * rng.normal(size=(3, d))[batches]
    values = stats.nbinom(3, 0.1).ppf(stats.norm.cdf(latent / latent.std(axis=0)))
    table = pd.DataFrame(values, [f"s{k}" for k in range(n)])
    dataset = Dataset.from_layers({"rna": table.add_prefix("g")}, {"rna": "discrete"})
    sheet = {
        "town": pd.Categorical(batches.astype(str)),
        "batch": pd.Categorical(batches.astype(str)),
        "age": np.where(np.arange(n) % 7, rng.normal(size=n), np.nan),
        "id": pd.Categorical(table.index),
        "constant": 1.0,
        "empty": np.nan,
        "rna:depth": np.log(values.sum(axis=1)),
    }
    dataset.sheet = pd.DataFrame(sheet, table.index)
    return dataset


@pytest.mark.parametrize("blocks", [(), (10, 10, 10), (20, 20, 20), (30, 30), (30,)])
@pytest.mark.parametrize("n", [60, 100, 800])
def test_clean_data_is_quiet(blocks, n):
    assert [advice(check_layers(counts(seed, n, blocks=blocks))) for seed in range(3)] == [[]] * 3


def test_a_column_that_only_marks_noisy_samples_drives_nothing():
    rng = np.random.default_rng(0)
    noisy = np.arange(100) < 8
    # Mutations that are common in a few tumours, at the rate that their known burden gives.
    values = rng.binomial(1, np.where(noisy, 0.5, 0.01)[:, None], (100, 300))
    table = pd.DataFrame(values, dtype=float).add_prefix("g")
    dataset = Dataset.from_layers({"maf": table}, {"maf": "discrete"})
    dataset.covariates = pd.DataFrame({"hypermutated": 1.0 * noisy})
    dataset.sheet = pd.DataFrame({"dose": noisy * rng.normal(size=100)})
    row = check_layers(dataset).drivers.iloc[0]
    assert row["share"] < 0.02
    assert row["p_value"] > 0.01


def test_each_cause_is_named_once_until_it_is_adjusted_for():
    dataset = counts(depth=0.8, batch=0.5)
    checks = check_layers(dataset)
    table = checks.drivers.set_index("column")
    assert list(table.index[table["drives"]]) == ["rna:depth", "batch"]
    assert table.loc["town", "goes_with"] == "batch"
    assert "--adjust-for rna:depth --adjust-for batch" in advice(checks)[-1]
    dataset.covariates = dataset.sheet[["rna:depth", "batch"]]
    assert advice(check_layers(dataset)) == []
    # Depth enters with its square.
    assert design_of(dataset).shape[1] == 4


def test_the_share_is_the_mean_adjusted_r_squared():
    dataset = counts(batch=0.5)
    scores = stats.norm.ppf(dataset.values.rank() / 121)
    f = stats.f_oneway(*(scores[level::3] for level in range(3))).statistic
    share = check_layers(dataset).drivers.set_index("column").loc["batch", "share"]
    assert share == pytest.approx(np.mean(1 - 119 / (2 * f + 117)))


def test_a_failed_sample_is_an_outlier():
    dataset = counts(d=300, blocks=(50, 50))
    dataset.values.iloc[7] = np.random.default_rng(1).choice([0, 150], 300)
    samples = check_layers(dataset).samples
    assert list(samples["sample"][samples["outlier"]]) == ["s7"]


@pytest.mark.slow
def test_every_output_names_the_covariates_and_findings_come_first(tmp_path):
    dataset = counts(d=15, depth=1.0, batch=0.5)
    dataset.covariates = dataset.sheet[["batch"]]
    copulanet.analyse(dataset, tmp_path, direct_links=True, nearest_correlation=True)
    for name in "checks", "edges", "modules", "direct_links", "nearest_correlation":
        assert json.loads((tmp_path / f"{name}.json").read_text())["adjusted_for"] == ["batch"]
    assert pq.read_schema(tmp_path / "edges.parquet").metadata[b"adjusted_for"] == b'["batch"]'
    assert igraph.read(str(tmp_path / "network.graphml"))["adjusted_for"] == '["batch"]'
    for name in "summary.txt", "report.html":
        text = (tmp_path / name).read_text()
        assert text.index("--adjust-for rna:depth") < text.index("Adjusted for batch.")
        assert "Spearman and Kendall are marginal" in text


def test_init_proposes_what_it_finds_and_passes_over_what_it_cannot_read(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    dataset = counts(depth=0.8, batch=0.5)
    dataset.values.set_axis(dataset.variables["name"], axis=1).astype(int).to_csv(
        "rna.csv", index_label="sample"
    )
    dataset.sheet["batch"].map("b{}".format).to_csv("sheet.csv", index_label="sample")
    assert main(["init", "rna.csv", "later.tsv", "--sample-sheet", "sheet.csv"]) == 0
    config = yaml.safe_load((tmp_path / "config/config.yaml").read_text())
    check_config(config)
    assert config["datasets"]["study"]["adjust_for"] == ["rna:depth", "batch"]
    assert "later was not checked" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "sheet", "expected"),
    [
        ("mutations/UCEC.maf.gz", None, ["x:burden"]),
        ("mutations/COAD.maf.gz", None, ["x:burden"]),
        ("lcl/counts.tsv.gz", "lcl/samples.tsv.gz", ["x:depth", "study"]),
    ],
)
def test_real_causes_are_found(reference_data, file, sheet, expected):
    given = {
        "layers": {"x": reference_data(file)},
        "sample_sheet": sheet and reference_data(sheet),
    }
    drivers = check_layers(read_dataset(checked_settings(given, "python"))).drivers
    assert list(drivers["column"][drivers["drives"]]) == expected
