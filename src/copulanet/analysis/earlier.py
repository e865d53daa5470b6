"""Keep a workflow's earlier results through a run that fails.

Snakemake deletes a job's outputs before it starts. Our files are replaced and never edited, so a
second name for each keeps it, at no cost.
"""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from copulanet.analysis.steps import ESTIMATE, STEPS
from copulanet.files import link
from copulanet.store.plan import Plan

KEPT = ".earlier"
_RESULTS = (ESTIMATE, *(name for step in STEPS.values() for name in step.writes))
# Older than any input, so that the next run makes the file again.
_LONG_AGO = (86_400, 86_400)


def keep(folder: Path) -> None:
    for name in _RESULTS:
        file, kept = folder / name, folder / KEPT / name
        if file.is_file():
            link(file, kept)
        elif file.is_dir():
            for part in file.iterdir():
                link(part, kept / part.name)
            shutil.copystat(file, kept)


def is_new(folder: Path, name: str) -> bool:
    """Whether this run has written the file."""
    file, kept = folder / name, folder / KEPT / name
    return file.exists() and not (kept.exists() and file.stat().st_mtime == kept.stat().st_mtime)


def settle(folder: Path, settings: Mapping[str, Any]) -> None:
    """Put back what a failed job lost, and drop what the present settings would not make."""
    variables = 0
    with suppress(OSError, ValueError, TypeError):
        variables = Plan.load(folder / "plan.json").variables
    wanted = (
        step for step in STEPS.values() if step.is_on(settings) and step.takes(variables, settings)
    )
    current = {ESTIMATE, *(name for step in wanted for name in step.writes)}
    changed = any(is_new(folder, name) for name in _RESULTS)
    for name in _RESULTS:
        file, kept = folder / name, folder / KEPT / name
        if changed and name not in current:
            if not is_new(folder, name):
                file.unlink(missing_ok=True)
        elif kept.exists() and not file.exists():
            file.parent.mkdir(exist_ok=True)
            kept.replace(file)
            os.utime(file, _LONG_AGO)
    shutil.rmtree(folder / KEPT, ignore_errors=True)
