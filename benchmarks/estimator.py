"""The estimator's speed targets. One-thread ratios are to a loop over SciPy's Kendall's tau."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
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
from copulanet.estimator.pairwise import estimate_block
from copulanet.estimator.ranks import rank_columns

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
    yield cost_of_tests(study, repeats)
    yield cost_of_tests(workloads.sparse_counts(200), repeats)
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


def cost_of_tests(workload: Workload, repeats: int) -> Row:
    ranked = rank_columns(workload.frame.to_numpy().T)
    discrete, everything = np.array(workload.types) == "discrete", slice(0, len(ranked))
    block = partial(estimate_block, ranked, discrete, everything, everything, "calibrated", 1)
    tested, plain = best_of(
        {"tested": block, "plain": partial(block, tests=False)}, repeats
    ).values()
    measured = f"{duration(tested)} against {duration(plain)}"
    return growth(f"time with p-values, {workload.name}", measured, tested / plain, 1.25)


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
