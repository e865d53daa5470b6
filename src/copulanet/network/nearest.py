"""The valid correlation matrix that is nearest to a pairwise estimate."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.network.fit import Fit

MOST_VARIABLES = 2000
# Just enough that a Cholesky factor exists, also after the matrix is written with ten digits.
SMALLEST_EIGENVALUE = 1e-6
DIAGONAL_TOLERANCE = 1e-8


@dataclass(frozen=True)
class NearestCorrelation:
    """`distance` is the Frobenius norm of the change; `smallest_eigenvalue` is from before it.

    `filled_pairs` counts the pairs with no estimate, which were taken as 0.
    """

    matrix: pd.DataFrame
    distance: float
    largest_change: float
    smallest_eigenvalue: float
    filled_pairs: int


def check_size(count: int, most: int = MOST_VARIABLES, what: str = "The nearest matrix is") -> None:
    if count > most:
        raise InputError(
            f"{what} computed for up to {most:,} variables, and there are {count:,}. Select fewer: "
            "--top (config key `top`) keeps the most variable of a layer, and modules.tsv shows "
            "which belong together."
        )


def nearest_correlation(estimate: Fit | Any) -> NearestCorrelation:
    """The positive definite correlation matrix nearest to a fit's rho, or to a symmetric matrix."""
    size = len(estimate.variables if isinstance(estimate, Fit) else estimate)
    check_size(size)
    given = estimate.rho if isinstance(estimate, Fit) else pd.DataFrame(estimate)
    target = np.nan_to_num(given.to_numpy(float), posinf=np.inf, neginf=np.inf)
    square = target.shape == (size, size) and size > 0
    if not (square and np.isfinite(target).all() and np.allclose(target, target.T)):
        raise InputError("The matrix must be square, symmetric and finite. Give a fit, or its rho.")
    np.fill_diagonal(target, 1)
    smallest = float(np.linalg.eigvalsh(target)[0])
    matrix = target if smallest >= SMALLEST_EIGENVALUE else _project(target)
    return NearestCorrelation(
        pd.DataFrame(matrix, given.index, given.columns),
        distance=float(np.linalg.norm(matrix - target)),
        largest_change=float(np.abs(matrix - target).max()),
        smallest_eigenvalue=smallest,
        filled_pairs=int(np.triu(given.isna(), 1).sum()),
    )


def _project(target: np.ndarray) -> np.ndarray:
    """Solve the dual problem (Malick, 2004): shift the diagonal until dropping the negative
    eigenvalues leaves ones on it.

    statsmodels' corr_nearest gives the same, but stops at its iteration cap: 10 s against 0.3 s on
    the case study, with a twentieth of its default cap.
    """
    # A third of a second to import, which an estimate need not pay.
    from scipy.optimize import minimize

    def positive_root(shift: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(target + np.diag(shift))
        return vectors[:, values > 0] * np.sqrt(values[values > 0])

    def dual(shift: np.ndarray) -> tuple[float, np.ndarray]:
        squares = positive_root(shift) ** 2
        return np.sum(squares.sum(axis=0) ** 2) / 2 - shift.sum(), squares.sum(axis=1) - 1

    options = {"gtol": DIAGONAL_TOLERANCE, "ftol": 0, "maxiter": 1000}
    solution = minimize(dual, np.zeros(len(target)), jac=True, method="L-BFGS-B", options=options)
    root = positive_root(solution.x)
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    matrix = (1 - SMALLEST_EIGENVALUE) * root @ root.T
    np.fill_diagonal(matrix, 1)
    return (matrix + matrix.T) / 2
