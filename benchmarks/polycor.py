"""Run R's polycor on chosen pairs."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.report import UnavailableError

WORKER = """
suppressMessages(library(polycor))
files <- commandArgs(TRUE)
values <- as.matrix(read.table(files[1]))
pairs <- as.matrix(read.table(files[2])) + 1
fit <- function(pair) match.fun(files[3])(values[, pair[1]], values[, pair[2]])
seconds <- system.time(rho <- suppressWarnings(apply(pairs, 1, fit)))[["elapsed"]]
cat(format(packageVersion("polycor")), seconds, sprintf("%.10f", as.numeric(rho)))
"""


def estimate(values: np.ndarray, pairs: np.ndarray, function: str) -> tuple[np.ndarray, float, str]:
    """`polychor` or `polyserial` for pairs of column positions: estimates, seconds and version."""
    if not shutil.which("Rscript"):
        raise UnavailableError("Rscript is not on the PATH")
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("worker.R", "values.txt", "pairs.txt")]
        files[0].write_text(WORKER)
        np.savetxt(files[1], values)
        np.savetxt(files[2], pairs, fmt="%d")
        result = subprocess.run(["Rscript", *files, function], capture_output=True, text=True)
    if result.returncode:
        raise UnavailableError.from_process("polycor failed", result)
    version, seconds, *rho = result.stdout.replace("NA", "nan").split()
    return np.array(rho, float), float(seconds), version
