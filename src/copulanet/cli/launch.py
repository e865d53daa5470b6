"""Start the workflow, for `copulanet run` and scripts/run."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from copulanet.analysis.config import PROJECT


def run_workflow(arguments: Sequence[str]) -> NoReturn:
    """Run Snakemake on the workflow in the current folder, and exit with its status."""
    # Of two --cores, Snakemake takes the later one.
    command = [sys.executable, "-m", "snakemake", "--cores", "all"]
    command += ["--snakefile", str(PROJECT / "workflow/Snakefile"), *arguments]
    os.execv(sys.executable, command)
