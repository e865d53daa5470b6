"""How each job of a result in parts grows, when the jobs grow in number with the pairs."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.commands import compile_kernels, through_workflow
from benchmarks.report import Row, duration
from copulanet.simulation import draw

# Both are stored in single precision, as a large result is.
SIZES, SAMPLES = (5100, 10_200), 150
LARGE, MOST_JOBS = 450_000, 64
SHARING_PAIRS = ("tiles", "survey")


def run(repeats: int) -> Iterator[Row]:
    runs = []
    with tempfile.TemporaryDirectory() as name:
        compile_kernels(Path(name))
        for genes in SIZES:
            path = Path(name, f"{genes}.tsv")
            modular_counts(genes).to_csv(path, sep="\t")
            layer, tiles = {"file": str(path), "normalise": "none"}, {"linked_above": 1}
            runs.append(through_workflow(layer, Path(name, str(genes)), tiles=tiles)[1])
    yield from rows(runs)


def rows(runs: Sequence[pd.DataFrame]) -> Iterator[Row]:
    """`runs` has each job's step, seconds and MB, for each of the sizes."""
    for step in sorted(set(runs[0]["step"]) & set(runs[1]["step"])):
        jobs = [own[own["step"] == step] for own in runs]
        measured = "; ".join(
            f"longest of {len(own)}: {duration(own['seconds'].max())}, {own['mb'].max():,} MB"
            for own in jobs
        )
        name = f"{step}, {SIZES[0]:,} and {SIZES[1]:,} synthetic genes"
        minutes = _projected(step, runs) / 60
        yield Row(name, measured, f"{minutes:,.1f} min at {LARGE:,}, extrapolated")


def _projected(step: str, runs: Sequence[pd.DataFrame]) -> float:
    """The longest job, on the line through both runs' seconds against the step's work."""
    work = np.array([*SIZES, LARGE], float)
    if step in SHARING_PAIRS:
        work **= 2
    elif step == "gather":
        # It merges every job's neighbours of every variable.
        work *= [*((own["step"] == "tiles").sum() for own in runs), MOST_JOBS]
    small, large = (own.loc[own["step"] == step, "seconds"].sum() for own in runs)
    total = large + max(large - small, 0) * (work[2] - work[1]) / (work[1] - work[0])
    return total / MOST_JOBS if step in SHARING_PAIRS else total


def modular_counts(genes: int) -> pd.DataFrame:
    """Most genes lie in modules of 30 to 600, and their means run from 1 read to 10,000."""
    rng = np.random.default_rng(4)
    sizes = np.geomspace(30, 600, genes // 250).astype(int)
    module = np.concatenate(
        [np.repeat(np.arange(len(sizes)), sizes), np.full(genes - sizes.sum(), -1)]
    )
    loading = np.where(module >= 0, rng.uniform(0.3, 0.95, genes), 0) * rng.choice(
        [1, 1, 1, -1], genes
    )
    # Modules share a little, as they do through tissue composition.
    factors = draw(
        np.linalg.cholesky(0.85 * np.eye(len(sizes)) + 0.15),
        [stats.norm()] * len(sizes),
        SAMPLES,
        rng,
    )
    noise = np.sqrt(1 - loading**2)[:, None] * rng.standard_normal((genes, SAMPLES))
    uniform = stats.norm.cdf(loading[:, None] * factors[module] + noise)
    means = 10 ** rng.uniform(0, 4, (genes, 1))
    counts = stats.nbinom.ppf(uniform, 3, 3 / (3 + means)).astype(int)[rng.permutation(genes)]
    return pd.DataFrame(counts).add_prefix("gene", axis=0).add_prefix("sample", axis=1)
