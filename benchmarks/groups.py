"""Two halves of a transcriptome compared, beside their own estimates."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import compile_kernels, measure
from benchmarks.report import Row, UnavailableError, duration, growth, skipped
from benchmarks.transcriptome import write_expressed

READ = """
import copulanet, numpy as np
from copulanet.estimator.pairwise import estimate_block
from copulanet.parallel import in_parallel
from copulanet.store.differences import unestimated
from copulanet.store.pairs import columns_of, places_of
from dataclasses import replace
data = copulanet.read_tables({"rna": {"file": "rna.tsv", "normalise": "deseq2"}})
half = np.arange(len(data.values)) % 2
"""
# The least that they can cost: each tile's rho and p-values, of which nothing is kept.
ESTIMATES = """
from copulanet.estimator.workers import available_threads
for k in 0, 1:
    group = unestimated(replace(data, values=data.values[half == k]), "calibrated", 1)
    variables = columns_of(group, slice(None))
    tile = lambda place: len(estimate_block(variables, *place, 1))
    sum(in_parallel(tile, places_of(group), available_threads()))
"""
COMPARISON = "copulanet.compare(data, half).edges(max_q=0.05)"


def run(repeats: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            genes = len(write_expressed(folder / "rna.tsv"))
            compile_kernels(folder)
            alone, _ = measure([sys.executable, "-c", READ + ESTIMATES], folder)
            seconds, memory = measure([sys.executable, "-c", READ + COMPARISON], folder)
        except UnavailableError as error:
            yield skipped("groups", error)
            return
    yield Row(f"the estimates of two groups of 77, {genes:,} genes", duration(alone))
    yield growth("their comparison", f"{duration(seconds)}, {memory:.1f} GB", seconds / alone, 1.5)
