"""The `icgc` target on the demo's files, served from loopback or from a mirror."""

import gzip
import json
import shutil
import socket

import pandas as pd
import pytest
from icgc_bucket import upload_portal_files

from copulanet.dataset import Dataset
from copulanet.files import read_table

pytestmark = pytest.mark.slow

GTF = "Homo_sapiens.GRCh37.75.gtf.gz"


def configure(folder, **config):
    (folder / "settings.json").write_text(json.dumps(config))
    return "--configfile", folder / "settings.json"


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{unused.getsockname()[1]}"


def test_the_bucket_gives_the_same_dataset(demo, icgc_bucket, run_workflow, tmp_path):
    upload_portal_files(icgc_bucket, demo / "raw", "DEMO")
    icgc = {"project": "DEMO", "endpoint": icgc_bucket.endpoint, "bucket": icgc_bucket.name}
    run_workflow(tmp_path, "results/icgc/dataset.h5", *configure(tmp_path, icgc=icgc))
    fetched = Dataset.load(tmp_path / "results/icgc/dataset.h5")
    pd.testing.assert_frame_equal(fetched.values, Dataset.load(demo / "dataset.h5").values)
    manifest = read_table(tmp_path / "resources/icgc/release_28/DEMO/rna.manifest.tsv")
    candidates = json.loads((tmp_path / "results/icgc/prepare/candidates.json").read_text())
    in_file = read_table(demo / "tables/preparation.tsv")["donors"][0]
    assert set(manifest["donor"].dropna()) <= set(candidates)
    assert len(fetched.values) <= manifest["donor"].nunique() < in_file


def test_a_bare_run_finishes_all_that_needs_no_unreachable_source(
    reference_data, run_workflow, tmp_path, closed_port
):
    (tmp_path / "resources/paper").mkdir(parents=True)
    shutil.copyfile(reference_data("brca/data.csv"), tmp_path / "resources/paper/data.csv")
    config = configure(
        tmp_path,
        simulations={"replicates": 2, "batches": 1},
        icgc={"endpoint": closed_port},
        ensembl={"gtf": f"{closed_port}/{GTF}"},
    )
    result = run_workflow(tmp_path, *config, check=False)
    assert result.returncode != 0
    assert "`mirror`" in result.stdout
    assert "scripts/run demo" in result.stdout
    assert "Traceback" not in result.stdout
    assert (tmp_path / "results/paper/figures/network_copula.png").exists()
    assert (tmp_path / "results/paper/report.html").exists()
    claims = read_table(tmp_path / "results/reproduction.tsv")["claim"]
    assert {"Donors", "RMSE, blocks, n = 20"} <= set(claims)


def test_the_paper_gets_genes_from_icgcs_mutations(demo, reference_data, run_workflow, tmp_path):
    mirror = tmp_path / "mirror"
    mirror.mkdir()
    shutil.copyfile(reference_data("brca/data.csv"), mirror / "data.csv")
    shutil.copyfile(demo / "raw/genes.gtf.gz", mirror / GTF)
    # One synthetic mutation takes a real hub's id, so its made-up gene must be reported.
    mutation = read_table(demo / "tables/mutation_genes.tsv").query("genes != ''").iloc[0]
    old_id = mutation["id"].removeprefix("mutation:")
    for path in demo.glob("raw/*.DEMO.tsv.gz"):
        text = gzip.decompress(path.read_bytes()).replace(f"{old_id}\t".encode(), b"MU17289\t")
        (mirror / path.name.replace("DEMO", "BRCA-US")).write_bytes(gzip.compress(text, 1))
    run_workflow(tmp_path, "results/paper/estimate.h5", "--config", f"mirror={mirror}")
    run_workflow(tmp_path, "icgc", "--config", f"mirror={mirror}")
    claims = read_table(tmp_path / "results/reproduction.tsv").set_index("claim")
    assert claims.loc["Gene of the hub MU17289", "computed"] == mutation["genes"]
    assert claims.loc["Gene of the hub MU17289", "verdict"] == "differs"
    assert claims.loc["Gene of the hub MU5551967", "verdict"] == "not checked"
    assert read_table(tmp_path / "results/paper/tables/hubs.tsv")["genes"][0] == mutation["genes"]
    assert (tmp_path / "results/icgc/figures/network_copula.pdf").exists()
    assert "Nothing to be done" in run_workflow(tmp_path, "case_study", "--dry-run").stdout
