"""Whole transcriptomes through the workflow, from the count file to edges.tsv."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import copulanet
from benchmarks.report import Row, deadline, duration, skipped, speedup, usable_cores
from benchmarks.timing import seconds
from copulanet.files import read_json
from copulanet.simulation import draw

GENES, SAMPLES = 20_501, 250
MOST_SECONDS, MOST_MB = 900, 4000
SCIPY_PAIRS = 2000


def run(repeats: int) -> Iterator[Row]:
    # Compiled beforehand; the estimator section times that.
    copulanet.estimate(np.eye(9)).edges()
    with tempfile.TemporaryDirectory() as folder:
        if data := os.environ.get("COPULANET_REFERENCE_DATA"):
            layer = {
                "file": str(Path(data, "pickrell/counts.tsv.gz").resolve()),
                "normalise": "deseq2",
            }
            yield from through_workflow("Pickrell", layer, Path(folder))
        else:
            yield skipped("Pickrell", "COPULANET_REFERENCE_DATA is not set")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "synthetic.tsv")
        modular_counts().to_csv(path, sep="\t")
        yield from through_workflow(
            "synthetic", {"file": str(path), "normalise": "none"}, Path(folder)
        )


def modular_counts() -> pd.DataFrame:
    """Most genes lie in modules of 30 to 1,500, and their means run from 1 read to 10,000."""
    rng = np.random.default_rng(4)
    sizes = np.geomspace(30, 1500, 40).astype(int)
    module = np.concatenate(
        [np.repeat(np.arange(len(sizes)), sizes), np.full(GENES - sizes.sum(), -1)]
    )
    loading = np.where(module >= 0, rng.uniform(0.3, 0.95, GENES), 0) * rng.choice(
        [1, 1, 1, -1], GENES
    )
    # Modules share a little, as they do through tissue composition.
    factors = draw(
        np.linalg.cholesky(0.85 * np.eye(len(sizes)) + 0.15),
        [stats.norm()] * len(sizes),
        SAMPLES,
        rng,
    )
    noise = np.sqrt(1 - loading**2)[:, None] * rng.standard_normal((GENES, SAMPLES))
    uniform = stats.norm.cdf(loading[:, None] * factors[module] + noise)
    means = 10 ** rng.uniform(0, 4, (GENES, 1))
    counts = stats.nbinom.ppf(uniform, 3, 3 / (3 + means)).astype(int)[rng.permutation(GENES)]
    return pd.DataFrame(counts).add_prefix("gene", axis=0).add_prefix("sample", axis=1)


def through_workflow(name: str, layer: dict[str, Any], folder: Path) -> Iterator[Row]:
    (folder / "config.json").write_text(
        json.dumps({"datasets": {"all": {"layers": {"rna": layer}}}})
    )
    command = [
        sys.executable,
        "-m",
        "copulanet",
        "run",
        "--configfile",
        "config.json",
        "--quiet",
        "all",
    ]
    build = partial(subprocess.run, cwd=folder, check=True, stdout=sys.stderr)
    wall = seconds(partial(build, [*command, "--", "results/all/edges.tsv"]))
    rest = seconds(partial(build, command))
    values = copulanet.load(folder / "results/all").dataset.values.to_numpy().T
    pairs = len(values) * (len(values) - 1) // 2
    edges = read_json(folder / "results/all/edges.json")["edges"]
    yield Row(name, f"{len(values):,} genes, {values.shape[1]} samples, {edges:,} edges")
    yield deadline(f"{name}, to edges.tsv", wall, MOST_SECONDS)
    chosen = np.random.default_rng(0).integers(len(values), size=(SCIPY_PAIRS, 2))
    scipy = (
        seconds(lambda: [stats.kendalltau(values[i], values[j]) for i, j in chosen]) / SCIPY_PAIRS
    )
    ours = wall * usable_cores() / pairs
    yield speedup(
        f"{name}, a pair and a core",
        f"{duration(ours)} against {duration(scipy)}",
        scipy / ours,
        25,
    )
    yield Row(f"{name}, all other outputs", duration(rest))
    yield from jobs(name, folder / "logs/all")


def jobs(name: str, logs: Path) -> Iterator[Row]:
    rows = [
        (log.relative_to(logs).parts[0].removesuffix(".log"), float(found[1]), int(found[2]))
        for log in logs.rglob("*.log")
        if (found := re.search(r"Done in ([\d.]+) s, with at most (\d+) MB", log.read_text()))
    ]
    for step, own in pd.DataFrame(rows, columns=["step", "seconds", "mb"]).groupby("step"):
        peak = own["mb"].max()
        measured = f"{len(own)} × {duration(own['seconds'].mean())}, {peak:,} MB"
        yield Row(
            f"{name}, job {step}", measured, "", "< 4 GB", "met" if peak < MOST_MB else "missed"
        )
