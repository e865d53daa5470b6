"""Cut the matrix into tiles, and pack the tiles into jobs of similar cost."""

import hashlib
import heapq
import math

import numpy as np

from copulanet.estimator.sides import check_margins
from copulanet.estimator.workers import MAX_SIDE, spans
from copulanet.files import PathLike
from copulanet.hdf5 import open_stored
from copulanet.store.plan import Plan
from copulanet.versions import method_digest

SMALLEST_SIDE = 128
# Long enough to hide a job's start-up, and short enough to lose little to a kill.
SECONDS_A_JOB = 60


def seconds_a_pair(samples: int, incomplete: float) -> float:
    """The time for all three coefficients, when this share of pairs has missing values."""
    return 1e-6 * (0.5 + samples * (0.012 + 0.03 * incomplete))


def pack(costs: dict[tuple[int, int], float], jobs: int) -> list[list[list[int]]]:
    """Give each tile, the dearest first, to the job that has least so far."""
    packed: list[list[list[int]]] = [[] for _ in range(jobs)]
    loads = [(0.0, job) for job in range(jobs)]
    for tile in sorted(costs, key=costs.__getitem__, reverse=True):
        load, job = loads[0]
        packed[job].append(list(tile))
        heapq.heapreplace(loads, (load + costs[tile], job))
    return [sorted(tiles) for tiles in packed]


def make_plan(dataset: PathLike, margins: str, side: int | None = None, max_jobs: int = 64) -> Plan:
    check_margins(margins)
    method = method_digest()
    with open_stored(dataset) as file:
        d, n = file["values"].shape
        side = side or min(MAX_SIDE, SMALLEST_SIDE * math.ceil(d / (4 * SMALLEST_SIDE)))
        digest = hashlib.sha256(repr((method, margins, side, max_jobs, d, n)).encode())
        digest.update(" ".join(file["variables/type"].asstr()[:]).encode())
        if "covariates" in file:
            digest.update(file["covariates/columns"][()] + file["covariates/values"][:].tobytes())
        sizes, complete = [], []
        for span in spans(d, side):
            values = file["values"][span]
            digest.update(values.tobytes())
            sizes.append(len(values))
            complete.append(float(np.mean(~np.isnan(values).any(axis=1))))
    costs = {
        (i, j): sizes[i]
        * sizes[j]
        / (2 if i == j else 1)
        * seconds_a_pair(n, 1 - complete[i] * complete[j])
        for i in range(len(sizes))
        for j in range(i, len(sizes))
    }
    seconds = sum(costs.values())
    jobs = min(max_jobs, len(costs), 2 * math.ceil(seconds / (2 * SECONDS_A_JOB)))
    fingerprint = digest.hexdigest()[:16]
    return Plan(d, n, margins, side, pack(costs, jobs), seconds / jobs, fingerprint, method)
