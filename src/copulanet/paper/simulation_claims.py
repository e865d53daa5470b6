"""Each cell of the paper's simulation tables, beside ours."""

from collections.abc import Iterator

import pandas as pd

from copulanet.paper.claims import Claim
from copulanet.paper.studies.design import MATRICES
from copulanet.paper.studies.threshold import THRESHOLDS, exact_coefficients

# Fixed before any result was seen.
RELATIVE_ERROR_TOLERANCE = 0.10
AUC_TOLERANCE = 0.04
EXACT_TOLERANCE = 0.01
PAPER_REPLICATES = 500

# By measure and matrix, a value for each sample size.
PUBLISHED = {
    "rmse": {
        "blocks": (0.329, 0.188, 0.127, 0.054, 0.038),
        "sparse 0.2": (0.315, 0.187, 0.127, 0.054, 0.038),
        "sparse 0.5": (0.332, 0.195, 0.132, 0.056, 0.039),
        "sparse 0.8": (0.349, 0.2, 0.133, 0.057, 0.04),
        "sparse 0.8, d = 300": (0.354, 0.202, 0.136, 0.058),
    },
    "mae": {
        "blocks": (0.265, 0.148, 0.102, 0.043, 0.03),
        "sparse 0.2": (0.262, 0.15, 0.101, 0.043, 0.03),
        "sparse 0.5": (0.279, 0.155, 0.105, 0.04, 0.031),
        "sparse 0.8": (0.283, 0.16, 0.107, 0.045, 0.032),
        "sparse 0.8, d = 300": (0.294, 0.162, 0.108, 0.046),
    },
    "auc": {
        "blocks": (0.91, 0.97, 0.99, 0.999, 0.999),
        "sparse 0.2": (0.72, 0.82, 0.89, 0.96, 0.98),
        "sparse 0.5": (0.76, 0.88, 0.94, 0.99, 0.994),
        "sparse 0.8": (0.84, 0.94, 0.98, 0.999, 0.999),
        "sparse 0.8, d = 300": (0.79, 0.90, 0.97, 0.998),
    },
}
PUBLISHED_EXACT = {"pearson": (0.79, 0.62, 0.27, 0.06), "spearman": (0.87, 0.57, 0.18, 0.03)}


def simulation_claims(summary: pd.DataFrame) -> Iterator[Claim]:
    """`summary` comes from `summarise_matrices`."""
    exact = exact_coefficients().set_index(["method", "threshold"])["exact"]
    for method, values in PUBLISHED_EXACT.items():
        for threshold, value in zip(THRESHOLDS, values, strict=True):
            claim = f"Exact {method.title()} coefficient at the threshold {threshold}"
            yield Claim(claim, value, exact[method, threshold], EXACT_TOLERANCE)
    cells = summary[summary["margins"] == "heterocop"].set_index(["matrix", "n"])
    for measure, by_matrix in PUBLISHED.items():
        for matrix, published in by_matrix.items():
            for n, value in zip(MATRICES[matrix][2], published, strict=True):
                cell = cells.loc[matrix, n]
                yield Claim(
                    f"{measure.upper()}, {matrix}, n = {n}",
                    value,
                    cell[measure],
                    AUC_TOLERANCE if measure == "auc" else RELATIVE_ERROR_TOLERANCE * value,
                    note=f"SD {cell[f'{measure}_sd']:.2g} over {cell['replicates']} replicates.",
                    if_differs=_likely_cause(measure, matrix, cell["replicates"]),
                )


def _likely_cause(measure: str, matrix: str, replicates: int) -> str:
    causes = []
    if replicates < PAPER_REPLICATES:
        causes.append(f"fewer replicates than the paper's {PAPER_REPLICATES}")
    if matrix != "blocks":
        causes.append("the matrix is one random draw, and the paper's was another")
    if measure == "auc":
        causes.append("the paper does not define a true edge fully; here it is rho ≥ 0.3")
    return f"Likely cause: {'; '.join(causes or ['another random order of the variable types'])}."
