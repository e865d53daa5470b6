"""Sparse single-cell counts to a report, adjusted for depth."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import COPULANET, measure, reference_file
from benchmarks.report import Row, UnavailableError, deadline, skipped


def run(repeats: int) -> Iterator[Row]:
    name = "8,241 genes of 3,774 blood cells, to a report"
    with tempfile.TemporaryDirectory() as folder:
        try:
            layer = f"rna={reference_file('pbmc/counts.tsv.gz')}"
            command = [*COPULANET, "estimate", layer, "--adjust-for", "rna:depth", "-o", "out"]
            seconds, memory = measure(command, Path(folder))
        except UnavailableError as error:
            yield skipped(name, error)
            return
    yield deadline(f"{name} ({memory:.1f} GB)", seconds, 900)
