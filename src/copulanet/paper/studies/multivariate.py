"""Many variables: the error of the whole matrix, and how well it ranks the true edges."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import MARGINS
from copulanet.paper.studies.design import MATRICES, estimate_pairs, generator, model
from copulanet.simulation import draw

# A true edge has at least this rho, and an edge's score is its signed estimate.
TRUE_EDGE = 0.3
ROC_THRESHOLDS = np.linspace(-1, 1, 101)
KEYS = ["matrix", "margins", "n"]
MEASURES = ["rmse", "mae", "auc"]


def replicate_values(seed: int, name: str, n: int, replicate: int) -> np.ndarray:
    """A variables × samples array."""
    source = model(name, seed)
    return draw(source.factor, source.marginals, n, generator(seed, "matrices", name, n, replicate))


def replicate_matrices(seed: int, replicate: int) -> Iterator[dict[str, object]]:
    for name, (d, _, sample_sizes) in MATRICES.items():
        source = model(name, seed)
        truth = source.correlation[np.triu_indices(d, 1)]
        for n in sample_sizes:
            ranked = rank_columns(replicate_values(seed, name, n, replicate))
            for margins in MARGINS:
                yield {
                    "matrix": name,
                    "margins": margins,
                    "n": n,
                    "constant_variables": int(np.sum(ranked.levels < 2)),
                    **score(estimate_pairs(ranked, source.marginals, margins), truth),
                }


def score(estimates: np.ndarray, truth: np.ndarray) -> dict[str, object]:
    """Errors and ROC curve, over the pairs that have an estimate."""
    known = ~np.isnan(estimates)
    estimates, truth = estimates[known], truth[known]
    edges, others = np.sort(estimates[truth >= TRUE_EDGE]), np.sort(estimates[truth < TRUE_EDGE])
    beaten = np.searchsorted(others, edges, "left") + np.searchsorted(others, edges, "right")
    return {
        "pairs": len(known),
        "no_estimate": int(np.sum(~known)),
        "boundary": int(np.sum(np.abs(estimates) == 1)),
        "rmse": np.sqrt(np.mean((estimates - truth) ** 2)),
        "mae": np.mean(np.abs(estimates - truth)),
        "auc": beaten.mean() / (2 * len(others)),
        "tpr": 1 - np.searchsorted(edges, ROC_THRESHOLDS) / len(edges),
        "fpr": 1 - np.searchsorted(others, ROC_THRESHOLDS) / len(others),
    }


def summarise_matrices(rows: pd.DataFrame) -> pd.DataFrame:
    """Each measure's mean and standard deviation over replicates, and the counts in all."""
    columns = {"replicates": ("rmse", "size")}
    for measure in MEASURES:
        columns |= {measure: (measure, "mean"), f"{measure}_sd": (measure, "std")}
    for count in "pairs", "constant_variables", "no_estimate", "boundary":
        columns[count] = count, "sum"
    return rows.groupby(KEYS, sort=False).agg(**columns).reset_index()


def average_roc(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                **dict(zip(KEYS, key, strict=True)),
                "threshold": ROC_THRESHOLDS.round(2),
                **{rate: np.mean(group[rate].tolist(), axis=0) for rate in ("fpr", "tpr")},
            }
        )
        for key, group in rows.groupby(KEYS, sort=False)
    )


def describe_matrices(seed: int) -> pd.DataFrame:
    """What the single random draw of each matrix looks like."""
    rows = []
    for name, (d, _, _) in MATRICES.items():
        truth = model(name, seed).correlation[np.triu_indices(d, 1)]
        rows.append((name, d, np.mean(truth == 0), np.mean(truth >= TRUE_EDGE), truth.max()))
    return pd.DataFrame(rows, columns=["matrix", "d", "sparsity", "true_edges", "largest_rho"])
