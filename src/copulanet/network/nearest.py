"""The valid correlation matrix that is nearest to a pairwise estimate."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import DataWarning, InputError
from copulanet.limits import MOST_FOR_NEAREST, check_variables
from copulanet.network.fit import Fit

# Just enough that a Cholesky factor exists, also after the matrix is written with ten digits.
SMALLEST_EIGENVALUE = 1e-6
DIAGONAL_TOLERANCE, MOST_ITERATIONS = 1e-8, 1000
# Rounding stops the solver short of its tolerance, so it is judged by the error that is left.
CONVERGED_DIAGONAL = 1e-4


@dataclass(frozen=True)
class NearestCorrelation:
    """The result of `nearest_correlation`.

    Attributes
    ----------
    matrix : pandas.DataFrame
        Positive definite, with a diagonal of 1 and the labels of the input.
    distance : float
        The Frobenius norm of the change.
    largest_change : float
        The most that one correlation moved.
    smallest_eigenvalue : float
        That of the input; if it is negative, no data have those correlations.
    filled_pairs : int
        The pairs with no estimate, which were taken as 0.
    converged : bool
        If False, `matrix` is valid, but a nearer one may exist.
    note : str
        What did not converge, in plain words; empty if all is well.

    Examples
    --------
    >>> import copulanet
    >>> found = copulanet.nearest_correlation([[1, 0.5], [0.5, 1]])
    >>> found.distance, found.converged, found.note
    (0.0, True, '')
    """

    matrix: pd.DataFrame
    distance: float
    largest_change: float
    smallest_eigenvalue: float
    filled_pairs: int
    converged: bool = True
    note: str = ""


def nearest_correlation(estimate: Fit | Any) -> NearestCorrelation:
    """Find the positive definite correlation matrix that is nearest in the Frobenius norm.

    Correlations estimated pair by pair need not form a valid matrix, which simulation, factor
    analysis and partial correlations all require.

    Parameters
    ----------
    estimate : Fit, pandas.DataFrame or array-like
        A fit, or a symmetric matrix, of up to 2,000 variables. A missing value counts as 0, and
        the diagonal as 1.

    Returns
    -------
    NearestCorrelation
        The matrix, and how far it moved. A valid matrix is returned unchanged.

    Raises
    ------
    InputError
        If the matrix is too large, or not square, symmetric and finite.

    Warns
    -----
    DataWarning
        If the search did not converge. The result's `note` says the same.

    Examples
    --------
    >>> import copulanet
    >>> found = copulanet.nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> found.matrix.round(2)
          0     1     2
    0  1.00  0.76  0.16
    1  0.76  1.00  0.76
    2  0.16  0.76  1.00
    >>> round(found.distance, 2)
    0.53
    """
    found = find_nearest(estimate)
    if found.note:
        warnings.warn(found.note, DataWarning, stacklevel=2)
    return found


def find_nearest(estimate: Fit | Any) -> NearestCorrelation:
    """As `nearest_correlation`, but it is left to the caller to pass the note on."""
    size = len(estimate.variables if isinstance(estimate, Fit) else estimate)
    check_variables("The nearest matrix", size, MOST_FOR_NEAREST)
    given = estimate.rho if isinstance(estimate, Fit) else pd.DataFrame(estimate)
    target = np.nan_to_num(given.to_numpy(float), posinf=np.inf, neginf=np.inf)
    square = target.shape == (size, size) and size > 0
    if not (square and np.isfinite(target).all() and np.allclose(target, target.T)):
        raise InputError("The matrix must be square, symmetric and finite. Give a fit, or its rho.")
    np.fill_diagonal(target, 1)
    smallest = float(np.linalg.eigvalsh(target)[0])
    matrix, converged = (target, True) if smallest >= SMALLEST_EIGENVALUE else _project(target)
    note = (
        "The search for the nearest valid correlation matrix did not converge: the matrix found "
        "is valid, but a nearer one may exist."
    )
    return NearestCorrelation(
        pd.DataFrame(matrix, given.index, given.columns),
        distance=float(np.linalg.norm(matrix - target)),
        largest_change=float(np.abs(matrix - target).max()),
        smallest_eigenvalue=smallest,
        filled_pairs=int(np.triu(given.isna(), 1).sum()),
        converged=converged,
        note="" if converged else note,
    )


def _project(target: np.ndarray) -> tuple[np.ndarray, bool]:
    """Solve the dual problem (Malick, 2004): shift the diagonal until dropping the negative
    eigenvalues leaves ones on it. Returns the matrix, and whether that was reached.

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

    options = {"gtol": DIAGONAL_TOLERANCE, "ftol": 0, "maxiter": MOST_ITERATIONS}
    solution = minimize(dual, np.zeros(len(target)), jac=True, method="L-BFGS-B", options=options)
    root = positive_root(solution.x)
    converged = bool(np.abs(np.sum(root**2, axis=1) - 1).max() <= CONVERGED_DIAGONAL)
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    matrix = (1 - SMALLEST_EIGENVALUE) * root @ root.T
    np.fill_diagonal(matrix, 1)
    return (matrix + matrix.T) / 2, converged
