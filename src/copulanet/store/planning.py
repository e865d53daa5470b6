"""Cut the matrix into tiles, and pack the tiles into jobs of similar cost."""

import hashlib
import heapq
import math

import h5py
import numpy as np

from copulanet.estimator.concordance import rank_block
from copulanet.estimator.pairwise import estimate_block
from copulanet.estimator.sides import check_margins
from copulanet.estimator.workers import MAX_SIDE, spans
from copulanet.files import PathLike
from copulanet.hdf5 import open_stored
from copulanet.limits import MOST_VARIABLES
from copulanet.store.plan import Plan
from copulanet.store.tiles import read_columns, strong_pairs
from copulanet.versions import method_digest

SMALLEST_SIDE, VARIABLES_SAMPLED = 128, 300
# Long enough to hide a job's start-up, and short enough to lose little to a kill.
SECONDS_A_JOB = 60


def seconds_a_pair(samples: int, incomplete: np.ndarray) -> np.ndarray:
    """The time for all three coefficients, when this share of pairs has missing values."""
    return 1e-6 * (0.4 + samples * (0.003 + 0.04 * incomplete))


def pack(costs: list[float], jobs: int) -> list[list[int]]:
    """Give each row of tiles, the dearest first, to the job that has least so far."""
    packed: list[list[int]] = [[] for _ in range(jobs)]
    loads = [(0.0, job) for job in range(jobs)]
    for row in sorted(range(len(costs)), key=costs.__getitem__, reverse=True):
        load, job = loads[0]
        packed[job].append(row)
        heapq.heapreplace(loads, (load + costs[row], job))
    return [sorted(rows) for rows in packed]


def _strong_share(file: h5py.File, margins: str, floor: float) -> float:
    """From evenly spaced variables, with room for the error of that."""
    d = len(file["values"])
    chosen = slice(0, d, -(-d // VARIABLES_SAMPLED))
    variables = read_columns(file, margins, [chosen])
    ranked, own = variables.ranked, slice(0, len(variables))
    tile = estimate_block(variables, own, own, 1)
    strong = strong_pairs(tile | rank_block(ranked, own, own, 1), True, floor)
    return min(1.0, 1.25 * len(strong["cell"]) / (len(ranked) ** 2 / 2))


def make_plan(
    dataset: PathLike,
    margins: str,
    side: int | None = None,
    max_jobs: int = 64,
    floor: float | None = None,
    linked_above: int = MOST_VARIABLES,
) -> Plan:
    check_margins(margins)
    method = method_digest()
    with open_stored(dataset) as file:
        d, n = file["values"].shape
        side = side or min(MAX_SIDE, SMALLEST_SIDE * math.ceil(d / (4 * SMALLEST_SIDE)))
        digest = hashlib.sha256(
            repr((method, margins, side, max_jobs, d, n, floor, d > linked_above)).encode()
        )
        for column in "type", "layer":
            digest.update("\n".join(file["variables"][column].asstr()[:]).encode())
        if "covariates" in file:
            digest.update(file["covariates/columns"][()] + file["covariates/values"][:].tobytes())
        sizes, complete = [], []
        for span in spans(d, side):
            values = file["values"][span]
            digest.update(values.tobytes())
            sizes.append(len(values))
            complete.append(float(np.mean(~np.isnan(values).any(axis=1))))
        share = 1.0 if floor is None else _strong_share(file, margins, floor)
    pairs = np.triu(np.outer(sizes, sizes)) - np.diag(np.square(sizes)) / 2
    costs = np.sum(pairs * seconds_a_pair(n, 1 - np.outer(complete, complete)), axis=1).tolist()
    seconds, fingerprint = sum(costs), digest.hexdigest()[:16]
    jobs = pack(costs, min(max_jobs, len(costs), 2 * math.ceil(seconds / (2 * SECONDS_A_JOB))))
    return Plan(
        d,
        n,
        margins,
        side,
        jobs,
        seconds / len(jobs),
        fingerprint,
        method,
        floor,
        share,
        d > linked_above,
    )
