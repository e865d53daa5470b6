"""How each job of a result in parts grows, when the jobs grow in number with the pairs."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.commands import compile_kernels, through_workflow
from benchmarks.report import Row, duration
from copulanet.simulation import draw

SIZES, SAMPLES = (6000, 12_000), 150


def run(repeats: int) -> Iterator[Row]:
    longest = []
    with tempfile.TemporaryDirectory() as name:
        compile_kernels(Path(name))
        for genes in SIZES:
            path = Path(name, f"{genes}.tsv")
            modular_counts(genes).to_csv(path, sep="\t")
            layer, tiles = {"file": str(path), "normalise": "none"}, {"linked_above": 1}
            jobs = through_workflow(layer, Path(name, str(genes)), tiles=tiles)[1].groupby("step")
            longest.append(
                jobs.agg(seconds=("seconds", "max"), jobs=("mb", "size"), mb=("mb", "max"))
            )
    for step in longest[0].index:
        small, large = (own.loc[step] for own in longest)
        measured = "; ".join(
            f"{own['jobs']:.0f} × {duration(own['seconds'])}, {own['mb']:,.0f} MB"
            for own in (small, large)
        )
        name = f"{step}, {SIZES[0]:,} and {SIZES[1]:,} synthetic genes"
        yield Row(name, measured, f"{large['seconds'] / max(small['seconds'], 0.1):.1f}×")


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
