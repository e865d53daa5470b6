"""Runs through the SLURM profile: scripts/local-slurm scripts/test --slow tests/cluster."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet.store.plan import Plan

pytestmark = pytest.mark.skipif(
    not os.environ.get("COPULANET_LOCAL_SLURM"),
    reason="needs a SLURM: scripts/local-slurm scripts/test --slow tests/cluster",
)

PLAN, ESTIMATE = "results/study/plan.json", "results/study/estimate.h5"
# This SLURM has no accounting, so no sacct.
ON_SLURM = [
    "--workflow-profile=slurm",
    "--slurm-status-command=squeue",
    "--slurm-init-seconds-before-status-checks=2",
    "--seconds-between-status-checks=2",
]


class Job(NamedTuple):
    id: str
    rule: str
    state: str
    cores: int
    memory_mb: int
    wildcards: str


def jobs_in(folder):
    """What SLURM itself knows of the jobs that were submitted from a folder, oldest first."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%Z|%i|%k|%T|%c|%m"]
    jobs = []
    for line in subprocess.check_output(command, text=True).splitlines():
        directory, id_, comment, state, cores, memory = line.split("|")
        if directory == str(folder):
            rule, _, wildcards = comment.removeprefix("rule_").partition("_wildcards_")
            megabytes = round(float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]])
            jobs.append(Job(id_, rule, state, int(cores), megabytes, wildcards))
    return jobs


def write_study(folder):
    margins = [stats.poisson(4), stats.norm()] * 10
    frame = copulanet.simulate(copulanet.block_matrix([20], [0.4]), margins, 50, 0)
    frame = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.02)
    frame.rename_axis("sample").to_csv(folder / "table.tsv", sep="\t")
    config = {
        "datasets": {"study": {"layers": {"a": "table.tsv"}}},
        "tiles": {"size": 6, "max_jobs": 2},
    }
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text(json.dumps(config))


@pytest.fixture(scope="module")
def local(tmp_path_factory, run_workflow):
    folder = tmp_path_factory.mktemp("local")
    write_study(folder)
    run_workflow(folder, ESTIMATE)
    assert not jobs_in(folder)
    return copulanet.load(folder / "results/study")


def assert_same_matrices(folder, local):
    fit = copulanet.load(folder / "results/study")
    assert fit.rho.shape == (20, 20)
    for name in ("rho", "spearman", "kendall"):
        pd.testing.assert_frame_equal(getattr(fit, name), getattr(local, name), check_exact=True)


def test_slurm_jobs_give_the_local_matrices(local, run_workflow, tmp_path):
    write_study(tmp_path)
    # As from a login node with one core, which must not shrink the allocations.
    run_workflow(tmp_path, *ON_SLURM, "--cores=1", ESTIMATE)

    plan = Plan.load(tmp_path / PLAN)
    assert len(plan.jobs) == 2 and len(plan.tiles(0)) > 1
    assert [(job.rule, job.state, job.cores) for job in jobs_in(tmp_path)] == [
        ("read_tables", "COMPLETED", 1),
        ("estimate_tiles", "COMPLETED", 4),
        ("estimate_tiles", "COMPLETED", 4),
        ("gather", "COMPLETED", 1),
    ]
    assert_same_matrices(tmp_path, local)


def cancel_a_tile_job(folder, run):
    while not run.done():
        for job in jobs_in(folder):
            if (job.rule, job.state) == ("estimate_tiles", "RUNNING"):
                subprocess.run(["scancel", job.id], check=True)
                return job
        time.sleep(0.2)
    pytest.fail(f"No tile job was seen running:\n{run.result().stdout}")


def test_only_a_cancelled_job_is_done_again(local, run_workflow, tmp_path):
    write_study(tmp_path)
    run_workflow(tmp_path, PLAN)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(run_workflow, tmp_path, *ON_SLURM, ESTIMATE)
        cancelled = cancel_a_tile_job(tmp_path, run)
        run.result()

    jobs = jobs_in(tmp_path)
    first, retry = (job for job in jobs if job.wildcards == cancelled.wildcards)
    assert (first.state, retry.state) == ("CANCELLED", "COMPLETED")
    assert retry.memory_mb == 2 * first.memory_mb
    assert [(job.rule, job.state) for job in jobs if job not in (first, retry)] == [
        ("estimate_tiles", "COMPLETED"),
        ("gather", "COMPLETED"),
    ]
    assert_same_matrices(tmp_path, local)


def test_the_launcher_keeps_a_sites_settings_and_shows_a_jobs_error(tmp_path):
    write_study(tmp_path)
    (tmp_path / "table.tsv").write_text("sample\ta\n")
    (tmp_path / "slurm").mkdir()
    (tmp_path / "slurm/config.yaml").write_text(
        "retries: 0\ndefault-resources: {slurm_account: lab}"
    )
    command = [sys.executable, "-m", "copulanet", "run", PLAN, *ON_SLURM, "--profile=slurm"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert result.returncode == 1
    assert result.stderr.count("table.tsv has no rows") == 1, result.stderr
    (job,) = jobs_in(tmp_path)
    account = ["squeue", "--noheader", "--states=all", "--format=%a", f"--jobs={job.id}"]
    assert subprocess.check_output(account, text=True).strip() == "lab"
