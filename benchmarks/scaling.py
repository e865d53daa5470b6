"""How a tile job's time and memory grow with the variables, the samples and missing values."""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import copulanet
from benchmarks import workloads
from benchmarks.report import Row, per_pair
from copulanet.dataset import Dataset
from copulanet.job import peak_memory
from copulanet.store.parts import write_part
from copulanet.store.planning import make_plan

# Multiples of the case study's variables and samples.
SIZES = ((1, 1), (10, 1), (1, 10))


def run(repeats: int) -> Iterator[Row]:
    for missing in 0, 0.1:
        first = None
        for wider, longer in SIZES:
            layers = tuple(wider * size for size in workloads.LAYERS)
            workload = workloads.synthetic(layers, samples=longer * workloads.SAMPLES)
            frame = workload.frame.mask(
                np.random.default_rng(0).random(workload.frame.shape) < missing
            )
            with (
                tempfile.TemporaryDirectory() as folder,
                ProcessPoolExecutor(1, get_context("spawn")) as pool,
            ):
                Dataset.from_layers({"all": frame}, {"all": workload.types}).save(
                    Path(folder, "data.h5")
                )
                seconds, peak = pool.submit(tile_job, Path(folder)).result()
            first = first or seconds / workload.pairs
            name = f"d = {frame.shape[1]:,}, n = {len(frame):,}, {missing:.0%} missing"
            measured = f"{per_pair(seconds, workload.pairs)}, {peak / 1e6:,.0f} MB"
            yield Row(name, measured, f"{seconds / workload.pairs / first:.1f}× a pair")


def tile_job(folder: Path) -> tuple[float, int]:
    """The seconds of one job that holds every tile, on one thread, and its peak memory."""
    copulanet.estimate(np.eye(9)).edges()
    plan = make_plan(folder / "data.h5", "calibrated", max_jobs=1)
    start = time.perf_counter()
    write_part(folder / "data.h5", plan, 0, folder / "tiles.h5", threads=1)
    return time.perf_counter() - start, peak_memory()
