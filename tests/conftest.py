import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(
            items=[own for own in items if own.get_closest_marker("slow")]
        )
        items[:] = [own for own in items if not own.get_closest_marker("slow")]


@pytest.fixture(scope="session")
def reference_data():
    """Resolve a file of the real test data: skip without the folder, fail if it lacks the file."""
    folder = os.environ.get("COPULANET_REFERENCE_DATA")
    if not folder:
        pytest.skip("set COPULANET_REFERENCE_DATA to the folder of real test data")

    def resolve(name):
        path = Path(folder).resolve() / name
        assert path.exists(), f"{path} is missing"
        return path

    return resolve


@pytest.fixture(scope="session")
def run_workflow():
    """Run Snakemake in a folder; the result's `stdout` holds both streams."""

    def run(folder, *arguments, check=True):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--directory", folder]
        command += ["--snakefile", ROOT / "Snakefile", *arguments]
        result = subprocess.run(
            [str(part) for part in command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=folder,
        )
        assert not check or result.returncode == 0, result.stdout[-6000:]
        return result

    return run
