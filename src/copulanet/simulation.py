"""Draw data from a Gaussian copula, and build correlation matrices to draw from."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import linalg, special

from copulanet.errors import InputError

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
# Rounding in a matrix that a user typed or read from text.
MATRIX_TOLERANCE = 1e-8
MOST_TABULATED_VALUES = 100_000


def simulate(correlation: Any, marginals: Any, n: int, seed: Seed = None) -> pd.DataFrame:
    """Draw synthetic samples whose latent variables have the given correlation matrix.

    Parameters
    ----------
    correlation : array-like or pandas.DataFrame
        A positive semidefinite matrix with a diagonal of 1.
    marginals : distribution, sequence or mapping
        Frozen `scipy.stats` distributions, such as `stats.nbinom(1, 0.5)`: one for all variables,
        one each in order, or a mapping from variable name.
    n : int
        The number of samples.
    seed : int, numpy.random.SeedSequence or numpy.random.Generator, optional
        The same seed gives the same samples.

    Returns
    -------
    pandas.DataFrame
        Samples × variables. The columns are named by the matrix's labels, or else by the mapping,
        or else X1, X2 and so on.

    Raises
    ------
    InputError
        If no data can have this matrix, or a variable has no valid distribution.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> marginals = {"protein": stats.norm(), "mutation": stats.bernoulli(0.3)}
    >>> frame = copulanet.simulate([[1, 0.6], [0.6, 1]], marginals, n=5000, seed=1)
    >>> frame.shape
    (5000, 2)
    >>> print(copulanet.estimate(frame).rho.loc["protein", "mutation"].round(1))
    0.6
    """
    factor = latent_factor(correlation)
    d = len(factor)
    names = list(correlation.columns) if isinstance(correlation, pd.DataFrame) else None
    if isinstance(marginals, Mapping):
        names = names or list(marginals)
        if absent := [name for name in names if name not in marginals]:
            raise InputError(f"marginals has no distribution for {absent[0]!r}. Give one each.")
        marginals = [marginals[name] for name in names]
    marginals = [marginals] * d if hasattr(marginals, "ppf") else list(marginals)
    if len(marginals) != d:
        raise InputError(f"There are {len(marginals)} marginals for {d} variables. Give one each.")
    names = names or [f"X{position + 1}" for position in range(d)]
    for name, marginal in zip(names, marginals, strict=True):
        _check_marginal(name, marginal)
    if not isinstance(n, int | np.integer) or n < 1:
        raise InputError(f"n is {n!r}. Give a whole number of samples, from 1.")
    return pd.DataFrame(draw(factor, marginals, n, np.random.default_rng(seed)).T, columns=names)


def _check_marginal(name: Any, marginal: Any) -> None:
    try:
        valid = bool(np.isfinite(marginal.ppf(0.5)))
    except (AttributeError, TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError(
            f"The marginal of {name!r} is not a scipy.stats distribution with valid parameters. "
            "Give one such as stats.poisson(1)."
        )


def latent_factor(correlation: Any) -> np.ndarray:
    """A matrix F with F·Fᵀ = correlation."""
    matrix = np.asarray(correlation, float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"The correlation matrix has the shape {matrix.shape}. Give a square one.")
    symmetric = np.allclose(matrix, matrix.T, rtol=0, atol=MATRIX_TOLERANCE)
    if not (symmetric and np.allclose(np.diag(matrix), 1, rtol=0, atol=MATRIX_TOLERANCE)):
        raise InputError("A correlation matrix must be symmetric and finite, with a diagonal of 1.")
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrix)
    if values[0] < -MATRIX_TOLERANCE * len(matrix):
        raise InputError(
            f"No data have this correlation matrix: its smallest eigenvalue is {values[0]:.3g}. "
            "Give a positive semidefinite one."
        )
    return vectors * np.sqrt(np.where(values > MATRIX_TOLERANCE, values, 0))


def draw(
    factor: np.ndarray, marginals: Sequence[Any], n: int, rng: np.random.Generator
) -> np.ndarray:
    """A variables × samples array."""
    uniform = special.ndtr(factor @ rng.standard_normal((len(factor), n)))
    uniform = np.clip(uniform, np.finfo(float).tiny, np.nextafter(1, 0))
    positions: dict[int, list[int]] = {}
    for position, marginal in enumerate(marginals):
        positions.setdefault(id(marginal), []).append(position)
    for rows in positions.values():
        uniform[rows] = _quantiles(marginals[rows[0]], uniform[rows])
    return uniform


def _quantiles(marginal: Any, uniform: np.ndarray) -> np.ndarray:
    """SciPy inverts a count's CDF value by value; a table of the CDF is a hundred times faster."""
    family = getattr(marginal, "dist", marginal)
    if hasattr(family, "pmf") and getattr(family, "inc", None) == 1 and not hasattr(family, "xk"):
        low, high = marginal.ppf([uniform.min(), uniform.max()])
        if high - low < MOST_TABULATED_VALUES:
            values = np.arange(low, high + 1)
            return values[np.searchsorted(marginal.cdf(values[:-1]), uniform)]
    return marginal.ppf(uniform)


def block_matrix(sizes: Sequence[int], correlations: Sequence[float]) -> np.ndarray:
    """Build a correlation matrix of independent blocks, each with one correlation throughout.

    Parameters
    ----------
    sizes : sequence of int
        The number of variables in each block.
    correlations : sequence of float
        One a block, from -1/(size - 1) to 1.

    Returns
    -------
    numpy.ndarray
        A square matrix with `sum(sizes)` rows, for `simulate`.

    Raises
    ------
    InputError
        If the lengths differ, or no block of that size can have that correlation.

    Examples
    --------
    >>> import copulanet
    >>> copulanet.block_matrix([2, 2], [0.8, -0.3])
    array([[ 1. ,  0.8,  0. ,  0. ],
           [ 0.8,  1. ,  0. ,  0. ],
           [ 0. ,  0. ,  1. , -0.3],
           [ 0. ,  0. , -0.3,  1. ]])
    """
    if len(sizes) != len(correlations) or not len(sizes):
        raise InputError(f"{len(sizes)} sizes and {len(correlations)} correlations: give one each.")
    for size, rho in zip(sizes, correlations, strict=True):
        if size < 1 or not -1 / max(size - 1, 1) <= rho <= 1:
            raise InputError(
                f"No block of size {size} has the correlation {rho}. Give a size from 1, and a "
                "correlation from -1/(size - 1) to 1."
            )
    blocks = (
        np.full((size, size), float(rho)) for size, rho in zip(sizes, correlations, strict=True)
    )
    matrix = linalg.block_diag(*blocks)
    np.fill_diagonal(matrix, 1)
    return matrix


def sparse_matrix(d: int, sparsity: float, seed: Seed = None) -> np.ndarray:
    """Draw a correlation matrix in which about this share of the pairs is independent.

    It is the paper's Algorithm 1, with ones on the triangular factor's diagonal, and with as many
    of the factor's coefficients set to zero as brings the result nearest to `sparsity`.

    Parameters
    ----------
    d : int
        The number of variables, from 2.
    sparsity : float
        The share of the pairs whose correlation is 0, from 0 to 1.
    seed : int, numpy.random.SeedSequence or numpy.random.Generator, optional
        The same seed gives the same matrix.

    Returns
    -------
    numpy.ndarray
        A positive definite d × d matrix with no negative entry, for `simulate`.

    Raises
    ------
    InputError
        If `d` or `sparsity` is out of range.

    Examples
    --------
    >>> import copulanet
    >>> matrix = copulanet.sparse_matrix(30, 0.8, seed=1)
    >>> matrix.shape
    (30, 30)
    >>> round(int((matrix == 0).sum()) / (30 * 29), 1)
    0.8
    """
    if d < 2 or not 0 <= sparsity <= 1:
        raise InputError(f"d is {d} and sparsity {sparsity}. Give d ≥ 2 and a share from 0 to 1.")
    rng = np.random.default_rng(seed)
    rows, columns = np.triu_indices(d, 1)
    coefficients, order = rng.uniform(0.3, 1, len(rows)), rng.permutation(len(rows))

    def covariance(zeroed: int) -> np.ndarray:
        factor, kept = np.eye(d), order[zeroed:]
        factor[rows[kept], columns[kept]] = coefficients[kept]
        return factor.T @ factor

    def excess(zeroed: int) -> float:
        return float(np.mean(covariance(zeroed)[rows, columns] == 0)) - sparsity

    low, high = 0, len(rows)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    matrix = covariance(min(low, high, key=lambda zeroed: abs(excess(zeroed))))
    scale = np.sqrt(np.diag(matrix))
    matrix /= np.outer(scale, scale)
    np.fill_diagonal(matrix, 1)
    return matrix
