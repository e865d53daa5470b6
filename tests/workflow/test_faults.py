"""One small run, interrupted and changed in the ways that real runs are."""

import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import stats

import copulanet

pytestmark = pytest.mark.slow
EDGES, ESTIMATE = "results/study/edges.tsv", "results/study/estimate.h5"


def write_table(folder, seed):
    frame = copulanet.simulate(copulanet.block_matrix([20], [0.4]), stats.poisson(4), 50, seed)
    frame.rename_axis("sample").to_csv(folder / "table.tsv", sep="\t")
    return copulanet.estimate(frame).rho


@pytest.fixture
def killed(tmp_path):
    """A run of two tile jobs, killed as the first finishes; and the matrix that it should give."""
    expected = write_table(tmp_path, 0)
    (tmp_path / "config").mkdir()
    config = {"datasets": {"study": {"layers": {"a": "table.tsv"}}}, "tiles": {"size": 5}}
    (tmp_path / "config/config.yaml").write_text(json.dumps(config))
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--cores",
        "1",
        ESTIMATE,
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        assert any("Finished" in line and "estimate_tiles" in line for line in run.stderr)
        os.killpg(run.pid, signal.SIGKILL)
    (tile,) = tmp_path.glob("results/study/tiles/*/*.h5")
    return tile, expected


def finished(result):
    lines = result.stdout.splitlines()
    return [line.split("Rule: ")[1][:-1] for line in lines if line.startswith("Finished jobid")]


def test_a_rerun_does_only_what_is_missing(killed, run_workflow, tmp_path):
    tile, expected = killed
    run_workflow(tmp_path, "--unlock")
    whole = tile.read_bytes()
    times = tile.stat()
    tile.write_bytes(whole[:-100])
    os.utime(tile, ns=(times.st_atime_ns, times.st_mtime_ns))
    failed = run_workflow(tmp_path, EDGES, check=False)
    assert finished(failed) == ["estimate_tiles"]
    assert f"{tile.relative_to(tmp_path)} is truncated or damaged" in failed.stdout
    tile.unlink()
    assert finished(run_workflow(tmp_path, EDGES)) == ["estimate_tiles", "gather", "edges"]
    np.testing.assert_allclose(copulanet.load(tmp_path / ESTIMATE).rho, expected, atol=1e-12)
    assert finished(run_workflow(tmp_path, EDGES, "--config", "edges={min_abs_rho: 0.5}")) == [
        "edges"
    ]


def test_changed_data_never_meets_old_tiles(killed, run_workflow, tmp_path):
    run_workflow(tmp_path, "--unlock")
    expected = write_table(tmp_path, 1)
    (tmp_path / "results/study/direct_links.tsv").write_text("from the old data")
    assert finished(run_workflow(tmp_path, ESTIMATE)).count("estimate_tiles") == 2
    np.testing.assert_allclose(copulanet.load(tmp_path / ESTIMATE).rho, expected, atol=1e-12)
    assert not killed[0].exists()
    assert not (tmp_path / "results/study/direct_links.tsv").exists()


@pytest.fixture(scope="module")
def whole_run(tmp_path_factory, run_workflow):
    folder = tmp_path_factory.mktemp("whole")
    write_table(folder, 0)
    (folder / "config").mkdir()
    config = {"datasets": {"study": {"layers": {"a": "table.tsv"}}}}
    (folder / "config/config.yaml").write_text(json.dumps(config))
    run_workflow(folder, "--config", "network={direct_links: true}")
    return folder


@pytest.fixture
def done(whole_run, tmp_path):
    return shutil.copytree(whole_run, tmp_path / "copy")


def test_only_what_a_setting_shapes_is_redone(done, run_workflow):
    resized = run_workflow(done, "--config", "tiles={max_jobs: 1, size: 3}")
    assert finished(resized) == ["html_report", "all"]
    assert not list(done.glob("results/study/**/direct_links*"))


def test_an_unfinished_estimate_can_be_cut_anew(killed, run_workflow, tmp_path):
    run_workflow(tmp_path, "--unlock")
    again = run_workflow(
        tmp_path, ESTIMATE, "--forcerun", "plan", "--config", "tiles={max_jobs: 1}"
    )
    assert finished(again) == ["plan", "estimate_tiles", "gather"]


def test_an_upgrade_that_fails_leaves_the_results(done, run_workflow, tmp_path, monkeypatch):
    upgraded = tmp_path / "upgraded"
    monkeypatch.setenv("PYTHONPATH", str(upgraded / "src"))
    for name in "src", "workflow", "config", "envs":
        shutil.copytree(ROOT / name, upgraded / name)
    with (upgraded / "src/copulanet/estimator/ranks.py").open("a") as file:
        file.write("# A later version.\n")
    gather = upgraded / "workflow/scripts/gather.py"
    working = gather.read_text()
    gather.write_text("raise SystemExit(1)")
    before = {path: path.read_bytes() for path in done.glob("results/study/*.*")}
    arguments = ["--snakefile", upgraded / "workflow/Snakefile"]
    failed = run_workflow(done, *arguments, check=False)
    assert failed.returncode and "estimate_tiles" in finished(failed)
    assert [path.name for path, old in before.items() if path.read_bytes() != old] == ["plan.json"]
    gather.write_text(working)
    assert "gather" in finished(run_workflow(done, ESTIMATE, *arguments))
    assert not list(done.glob("results/study/.*"))


def test_a_steps_limit_stops_the_run_before_the_estimate(run_workflow, tmp_path):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 1001))).add_prefix("v")
    wide.rename(index="sample{}".format).to_csv(tmp_path / "wide.csv")
    config = ["datasets={study: {layers: {a: wide.csv}}}", "network={direct_links: true}"]
    failed = run_workflow(tmp_path, "--config", *config, check=False)
    assert "up to 1,000 variables" in failed.stdout
    assert "Traceback" not in failed.stdout
    assert "estimate_tiles" not in finished(failed)
