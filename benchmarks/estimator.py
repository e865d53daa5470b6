"""The estimator's speed targets. One-thread ratios are to a loop over SciPy's Kendall's tau."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks import workloads
from benchmarks.report import (
    Row,
    deadline,
    duration,
    growth,
    per_pair,
    skipped,
    speedup,
    usable_cores,
)
from benchmarks.timing import best_of, seconds
from benchmarks.workloads import Workload
from copulanet.estimator.concordance import rank_matrices
from copulanet.estimator.pairwise import estimate_block, estimate_matrix
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.regression import orthogonal_design, regress
from copulanet.estimator.sides import Columns

SCIPY_PAIRS = 1000
# The case study's mix of layers, with enough pairs to take seconds.
LARGE_LAYERS = (756, 756, 434)
FIRST_CALL = """
import pickle, sys
import copulanet
with open(sys.argv[1], "rb") as file:
    copulanet.estimate(*pickle.load(file))
"""


def run(repeats: int) -> Iterator[Row]:
    study = workloads.case_study()
    yield Row("case study", f"{study.name}, {study.pairs:,} pairs")
    values = np.ascontiguousarray(study.frame.to_numpy().T)
    tasks = {
        "case study, heterocop margins": (partial(study.estimate, margins="heterocop"), 20),
        "case study, calibrated margins": (study.estimate, 20),
        "case study, Kendall and Spearman": (lambda: rank_matrices(rank_columns(values), 1), 50),
    }
    yield from against_scipy(study, "case study", tasks, repeats)
    counts = workloads.correlated_counts(100, 0.9)
    yield from against_scipy(counts, counts.name, {counts.name: (counts.estimate, 4)}, repeats)
    yield from real_counts(repeats)
    yield from cost_of_covariates(repeats)
    yield two_threads(study, "case study", repeats)
    large = workloads.synthetic(LARGE_LAYERS)
    yield two_threads(large, f"{large.pairs:,} synthetic pairs", repeats)
    yield from start_up(study, repeats)


def against_scipy(
    workload: Workload, name: str, tasks: dict[str, tuple[Callable[[], object], int]], repeats: int
) -> Iterator[Row]:
    """Time tasks that cover all pairs, each given with the speed-up that it must reach."""
    columns = np.ascontiguousarray(workload.frame.to_numpy().T)
    pairs = workload.sample_pairs(SCIPY_PAIRS)
    timed = {label: task for label, (task, _) in tasks.items()}
    timed["scipy"] = lambda: [stats.kendalltau(columns[i], columns[j]) for i, j in pairs]
    # Keep a matrix product from quietly using a second core.
    with threadpool_limits(1):
        times = best_of(timed, repeats)
    baseline = times["scipy"] / len(pairs)
    yield Row(f"{name}, scipy.stats.kendalltau", f"{duration(baseline)} a pair")
    for label, (_, target) in tasks.items():
        ratio = baseline * workload.pairs / times[label]
        yield speedup(label, per_pair(times[label], workload.pairs), ratio, target)


def real_counts(repeats: int) -> Iterator[Row]:
    genes, single = workloads.expressed_genes(7), workloads.single_cells(8)
    if genes is None or single is None:
        yield skipped("gbm and pbmc genes", "COPULANET_REFERENCE_DATA does not hold them")
        return
    cells, depth = single
    for workload, target in (genes, 500), (cells, 100):
        ranked = rank_columns(workload.frame.to_numpy().T)
        columns = Columns(ranked, np.ones(len(ranked), bool))
        task = partial(estimate_block, columns, *[slice(0, len(ranked))] * 2, 1)
        yield from against_scipy(workload, workload.name, {workload.name: (task, target)}, repeats)
    yield two_threads(genes, genes.name, repeats)
    given = replace(columns, regression=regress(ranked, orthogonal_design(depth.to_numpy()), 1))
    adjusted = seconds(lambda: (estimate_matrix(given, 1), rank_matrices(ranked, 1)))
    name = "pbmc genes given depth, a million pairs with Spearman and Kendall (one run)"
    yield deadline(name, adjusted / cells.pairs * 1e6, 35)


def cost_of_covariates(repeats: int) -> Iterator[Row]:
    random, workload = np.random.default_rng(0), workloads.synthetic((750, 750, 0))
    covariates = random.normal(size=(len(workload.frame), 3))
    tasks = {"plain": workload.estimate, "given": partial(workload.estimate, covariates=covariates)}
    plain, given = best_of(tasks, repeats).values()
    measured = f"{per_pair(given, workload.pairs)} against {per_pair(plain, workload.pairs)}"
    yield growth("three covariates, synthetic counts and measurements", measured, given / plain, 2)
    design = orthogonal_design(random.normal(size=(250, 10)))
    means = np.exp(
        random.normal(3, 1, (20_000, 1)) + random.normal(0, 0.3, (20_000, 10)) @ design.T
    )
    ranked = rank_columns(random.poisson(means * random.gamma(3, size=means.shape)).astype(float))
    fitting = seconds(partial(regress, ranked, design, 1))
    yield deadline("margins of 20,000 synthetic counts, 10 covariates, n = 250", fitting, 60)


def two_threads(workload: Workload, name: str, repeats: int) -> Row:
    name = f"two threads against one, {name}"
    if usable_cores() < 2:
        return skipped(name, "only one core")
    tasks = {"one": partial(workload.estimate, 1), "two": partial(workload.estimate, 2)}
    with threadpool_limits(1):
        one, two = best_of(tasks, repeats).values()
    return speedup(name, f"{duration(two)} against {duration(one)}", one / two, 1.7)


def start_up(workload: Workload, repeats: int) -> Iterator[Row]:
    """Whole processes, from launch to exit, sharing a cache that starts empty."""
    with tempfile.TemporaryDirectory() as folder:
        table, cache = Path(folder, "table.pickle"), Path(folder, "cache")
        table.write_bytes(pickle.dumps((workload.frame, workload.types)))
        cache.mkdir()
        environment = os.environ | {"COPULANET_CACHE_DIR": str(cache)}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-c", FIRST_CALL, str(table)]
        process = partial(subprocess.run, command, env=environment, check=True)
        yield deadline("first call, with compilation (one run)", seconds(process), 30)
        warm = min(seconds(process) for _ in range(repeats))
        yield deadline("later process, import to result", warm, 3)
