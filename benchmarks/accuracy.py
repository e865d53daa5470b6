"""RMSE on the paper's 30-variable matrices, for both margins and latentcor on the same data."""

from collections.abc import Iterator

import numpy as np

from benchmarks import latentcor
from benchmarks.report import Row, UnavailableError, skipped
from copulanet.estimator.pairwise import MARGINS
from copulanet.estimator.ranks import rank_columns
from copulanet.paper.studies.design import estimate_pairs, is_discrete, model
from copulanet.paper.studies.multivariate import replicate_values

SEED = 2025
REPLICATES = 30
CELLS = [(name, n) for name in ("blocks", "sparse 0.8") for n in (20, 100, 500)]


def run(repeats: int) -> Iterator[Row]:
    try:
        yield from (compare(name, n) for name, n in CELLS)
    except UnavailableError as reason:
        yield skipped("latentcor", reason)


def compare(name: str, n: int) -> Row:
    source = model(name, SEED)
    upper = np.triu_indices(len(source.marginals), 1)
    tables = [replicate_values(SEED, name, n, replicate) for replicate in range(REPLICATES)]
    estimates = {
        margins: [
            estimate_pairs(rank_columns(table), source.marginals, margins) for table in tables
        ]
        for margins in MARGINS
    }
    # Truncated is latentcor's type for a count with many zeros.
    counts = [marginal.dist.name == "nbinom" for marginal in source.marginals]
    types = np.select([counts, is_discrete(source.marginals)], ["tru", "bin"], "con")
    matrices, _ = latentcor.estimate([table.T for table in tables], list(types))
    estimates["latentcor"] = [matrix[upper] for matrix in matrices]
    errors = {
        method: np.mean(np.sqrt(np.nanmean((values - source.correlation[upper]) ** 2, axis=1)))
        for method, values in estimates.items()
    }
    measured = ", ".join(f"{method} {error:.3f}" for method, error in errors.items())
    ratio = f"{errors['latentcor'] / errors['calibrated']:.2f}×"
    return Row(f"RMSE, {name}, n = {n}, {REPLICATES} replicates", measured, ratio)
