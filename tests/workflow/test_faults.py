"""One small run, interrupted and changed in the ways that real runs are."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT
from scipy import stats

import copulanet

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
    (tile,) = tmp_path.glob("results/study/tiles/*/*.zip")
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
