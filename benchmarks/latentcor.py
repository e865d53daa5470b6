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
values, types = given["values"], given["types"]
start = time.perf_counter()
fit = latentcor(values, tps=types, method=sys.argv[3], use_nearPD=False)
seconds = time.perf_counter() - start
np.savez(sys.argv[2], rho=fit["Rpointwise"].to_numpy(), seconds=seconds)
"""


def estimate(
    values: np.ndarray, types: Sequence[str], method: str = "approx"
) -> tuple[np.ndarray, float]:
    """latentcor's pairwise matrix for samples × variables, and its seconds on one thread.

    `types` are copulanet's, or latentcor's own (con, bin, ter, tru). The time leaves out imports
    and the projection to a positive definite matrix. Raises UnavailableError if it cannot run.
    """
    python = _install()
    values = np.array(values, float)
    types = list(types)
    for k, column in enumerate(values.T):
        if types[k] == "discrete":
            # It has no type for more than three levels, and wants these coded from zero.
            present = ~np.isnan(column)
            levels, codes = np.unique(column[present], return_inverse=True)
            types[k] = {2: "bin", 3: "ter"}.get(len(levels), "con")
            column[present] = codes
        elif types[k] == "continuous":
            types[k] = "con"
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder, "given.npz"), Path(folder, "result.npz")
        np.savez(given, values=values, types=types)
        _call([python, "-c", WORKER, given, result, method], "latentcor failed")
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
