"""Dry runs in a fresh folder, where nothing but Snakemake is installed."""

import importlib.metadata
import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from conftest import ROOT
from packaging.requirements import Requirement

pytestmark = pytest.mark.slow
TARGETS = ["all", "paper", "case_study", "simulations", "calibration", "icgc", "demo"]


@pytest.fixture(scope="module")
def bare_snakemake(tmp_path_factory):
    """Runs Snakemake in an environment that links to it and its own dependencies alone."""
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/python*/site-packages")
    pending = ["snakemake"]
    for name in pending:
        distribution = importlib.metadata.distribution(name)
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(distribution.locate_file(top))
        for needed in map(Requirement, distribution.requires or []):
            applies = not needed.marker or needed.marker.evaluate({"extra": ""})
            pending += [needed.name] if applies and needed.name not in pending else []
    assert not (site / "h5py").exists()
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def run(where, *arguments):
        command = [folder / "bin/python", "-m", "snakemake", *arguments]
        result = subprocess.run(command, cwd=where, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout + result.stderr

    return run


@pytest.mark.parametrize("target", TARGETS)
def test_every_target_has_a_dry_run(bare_snakemake, tmp_path, target):
    assert "Job stats" in bare_snakemake(tmp_path, "-s", ROOT / "Snakefile", target, "-n")
    command = [
        sys.executable,
        "-m",
        "copulanet",
        "run",
        target,
        "-n",
        "--workflow-profile",
        "slurm",
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "Job stats" in result.stdout + result.stderr
    assert result.returncode == 0
    assert not (tmp_path / "results").exists()


def test_lint(bare_snakemake, tmp_path):
    assert "good condition" in bare_snakemake(tmp_path, "-s", ROOT / "Snakefile", "--lint")


def test_as_a_module_with_a_partial_config(bare_snakemake, run_workflow, tmp_path):
    Path(tmp_path, "Snakefile").write_text(
        f"module network:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n"
        "    config: {'edges': {'max_q': 0.01}}\n"
        "use rule * from network as network_*\n"
    )
    assert "network_plan" in bare_snakemake(tmp_path, "network_demo", "-n")
    run_workflow(tmp_path, "results/demo/edges.json", "--snakefile", tmp_path / "Snakefile")
    assert '"max_q": 0.01' in (tmp_path / "results/demo/edges.json").read_text()
