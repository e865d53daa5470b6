"""The compile cache, tried on a small kernel so that each process takes seconds."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from copulanet.estimator.kernels.bulk import TRAIT_ROWS, choose
traits, samples = np.zeros((TRAIT_ROWS, 8)), np.ones((8, 8))
choose(traits, traits, samples, 1.0)
assert not samples.any()
print("loaded" if choose.stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    def process(cache=tmp_path, **variables):
        environment = os.environ | {"COPULANET_CACHE_DIR": str(cache)} | variables
        return subprocess.Popen(
            [sys.executable, "-c", PROGRAM], env=environment, stdout=subprocess.PIPE, text=True
        )

    return process


def outcome(process):
    return process.communicate()[0].strip()


def test_jobs_that_start_together_compile_once_for_each_cpu(start):
    same = [start() for _ in range(3)]
    other = start(NUMBA_CPU_NAME="generic")
    assert sorted(map(outcome, same)) == ["compiled", "loaded", "loaded"]
    assert outcome(other) == "compiled"


def test_a_damaged_cache_is_rebuilt(start, tmp_path):
    assert outcome(start()) == "compiled"
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:50])
    assert [outcome(start()), outcome(start())] == ["compiled", "loaded"]


def test_no_writable_cache(start, tmp_path):
    (tmp_path / "file").touch()
    assert outcome(start(tmp_path / "file/cache")) == "compiled"
