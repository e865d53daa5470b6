"""Run latentcor, which needs an older SciPy, in an environment of its own."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import ROOT
from benchmarks.report import UnavailableError

VERSION = "0.2.5"
# It also imports pkg_resources, which later setuptools dropped.
REQUIREMENTS = [f"latentcor=={VERSION}", "scipy==1.11.*", "numpy<2", "pandas<3", "setuptools<81"]
VENV = ROOT / ".venv-latentcor"
WORKER = """
import sys, time
import numpy as np
from latentcor import latentcor
given = np.load(sys.argv[1])
tables, types = given["tables"], given["types"]
start = time.perf_counter()
fits = [latentcor(table, tps=types, method="approx", use_nearPD=False) for table in tables]
seconds = time.perf_counter() - start
np.savez(sys.argv[2], rho=[fit["Rpointwise"].to_numpy() for fit in fits], seconds=seconds)
"""


def estimate(tables: Sequence[np.ndarray], types: Sequence[str]) -> tuple[np.ndarray, float]:
    """latentcor's pairwise matrix for each samples × variables table, and its seconds in all.

    `types` are latentcor's (con, bin, ter, tru). The time, on one thread, leaves out imports and
    the projection to a positive definite matrix. Raises UnavailableError if it cannot run.
    """
    python = _install()
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder, "given.npz"), Path(folder, "result.npz")
        np.savez(given, tables=np.array(tables, float), types=types)
        _call([python, "-c", WORKER, given, result], "latentcor failed")
        with np.load(result) as stored:
            return stored["rho"], float(stored["seconds"])


def _install() -> Path:
    python, stamp, wanted = VENV / "bin/python", VENV / "installed", " ".join(REQUIREMENTS)
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Setting up {VENV} (once)", file=sys.stderr)
        _call([sys.executable, "-m", "venv", "--clear", VENV], "no virtual environment")
        pip = [python, "-m", "pip", "install", "--quiet", "--only-binary", "numpy,scipy"]
        _call([*pip, *REQUIREMENTS], "pip could not install latentcor")
        stamp.write_text(wanted)
    return python


def _call(command: list[str | Path], failure: str) -> None:
    # latentcor asks joblib for every core.
    one_thread = dict.fromkeys(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "LOKY_MAX_CPU_COUNT"], "1"
    )
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | one_thread)
    if result.returncode:
        raise UnavailableError.from_process(failure, result)
