"""A whole transcriptome from counts to report, beside WGCNA on the same cores."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.commands import (
    COPULANET,
    compile_kernels,
    gigabytes,
    measure,
    reference_file,
    through_workflow,
)
from benchmarks.report import Row, UnavailableError, deadline, duration, skipped, speedup
from copulanet.files import read_json

LEAST_MEDIAN = 10
# The usual settings, in one block. It stops at modules: no figures, no tests, no files.
WGCNA = """
suppressMessages(library(WGCNA))
counts <- as.matrix(read.delim("rna.tsv", row.names = 1))
logs <- log(counts[apply(counts > 0, 1, all), ])
factors <- exp(apply(logs - rowMeans(logs), 2, median))
found <- blockwiseModules(
  log2(t(counts) / factors + 1), power = 12, networkType = "signed", maxBlockSize = 20000,
  minModuleSize = 30, mergeCutHeight = 0.25, nThreads = parallel::detectCores()
)
"""


def run(repeats: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        try:
            yield from glioblastoma(Path(name), repeats)
        except UnavailableError as error:
            yield skipped("glioblastoma", error)


def write_expressed(path: Path) -> pd.DataFrame:
    counts = pd.read_csv(reference_file("gbm/rna_counts.tsv.gz"), sep="\t", index_col=0)
    counts = counts[counts.median(axis=1) >= LEAST_MEDIAN]
    counts.to_csv(path, sep="\t")
    return counts


def glioblastoma(folder: Path, repeats: int) -> Iterator[Row]:
    counts = write_expressed(folder / "rna.tsv")
    compile_kernels(folder)
    command, times = [*COPULANET, "estimate", "rna.tsv", "--normalise", "rna", "-o", "out"], {}
    for store in "all", "edges":
        runs = (measure([*command, "--store", store], folder) for _ in range(repeats))
        times[store], memory = min(runs)
        edges = read_json(folder / "out/edges.json")["edges"]
        disk = f"{gigabytes(folder / 'out'):.1f} GB on disk, "
        disk += f"{gigabytes(folder / 'out/estimate.h5'):.1f} of it the estimate"
        name = f"the command, --store {store}: {len(counts):,} genes, {edges:,} edges"
        verdict = "met" if memory < 2 else "missed"
        yield Row(name, f"{duration(times[store])}, {memory:.1f} GB; {disk}", "", "< 2 GB", verdict)
        shutil.rmtree(folder / "out")
    layer = {"file": str(folder / "rna.tsv"), "normalise": "deseq2"}
    workflows = (through_workflow(layer, folder / f"workflow{k}") for k in range(repeats))
    seconds, jobs = min(workflows, key=lambda own: own[0])
    yield deadline("the workflow's time beyond the command's", seconds - times["all"], 30)
    for step, own in jobs.groupby("step"):
        yield Row(
            f"job {step}", f"{len(own)} × {duration(own['seconds'].max())}, {own['mb'].max():,} MB"
        )
    if not shutil.which("Rscript"):
        raise UnavailableError("WGCNA needs R: apt-get install r-cran-wgcna libopenblas0-pthread")
    seconds, memory = min(measure(["Rscript", "-e", WGCNA], folder) for _ in range(repeats))
    measured = f"{duration(seconds)}, {memory:.1f} GB"
    yield speedup(
        "WGCNA's blockwiseModules, over the command", measured, seconds / times["all"], 1.5
    )
