"""Time whole commands, with their peak memory."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import copulanet
from benchmarks.report import UnavailableError

COPULANET = (sys.executable, "-m", "copulanet")
# A child's peak memory starts from its parent's, so a small process stands between.
PEAK = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def reference_file(name: str) -> Path:
    if not (folder := os.environ.get("COPULANET_REFERENCE_DATA")):
        raise UnavailableError("COPULANET_REFERENCE_DATA is not set")
    return Path(folder, name).resolve()


def measure(command: Sequence[object], folder: Path) -> tuple[float, float]:
    """Seconds, and the GB of the largest process."""
    start = time.perf_counter()
    wrapped = [sys.executable, "-c", PEAK, *map(str, command)]
    run = subprocess.run(wrapped, cwd=folder, stdout=subprocess.PIPE, check=False)
    if run.returncode:
        raise UnavailableError(f"{command[0]} failed")
    return time.perf_counter() - start, int(run.stdout) / (1e9 if sys.platform == "darwin" else 1e6)


def compile_kernels(folder: Path) -> None:
    """The estimator section times compilation. Over 5,000 variables, storage has other types."""
    # From sparse counts to large ones, so that every route is taken.
    values = np.random.default_rng(0).poisson(np.geomspace(1, 1000, 5001), (30, 5001))
    copulanet.analyse(values, folder / "warm")
    copulanet.analyse(values[:, ::100], folder / "warm", covariates=np.arange(30.0)[:, None])


def through_workflow(
    layer: dict[str, Any], folder: Path, **config: Any
) -> tuple[float, pd.DataFrame]:
    """The seconds in all; and each job's step, seconds and MB."""
    folder.mkdir()
    config["datasets"] = {"all": {"layers": {"rna": layer}}}
    (folder / "config.json").write_text(json.dumps(config))
    seconds, _ = measure([*COPULANET, "run", "--configfile", "config.json"], folder)
    logs = folder / "logs/all"
    jobs = [
        (log.relative_to(logs).parts[0].removesuffix(".log"), float(found[1]), int(found[2]))
        for log in logs.rglob("*.log")
        if (found := re.search(r"Done in ([\d.]+) s, with at most (\d+) MB", log.read_text()))
    ]
    return seconds, pd.DataFrame(jobs, columns=["step", "seconds", "mb"])


def gigabytes(*paths: Path) -> float:
    files = (file for path in paths for file in (path, *path.rglob("*")) if file.is_file())
    return sum(file.stat().st_size for file in files) / 1e9
