"""Direct links: the graphical lasso on the copula correlations, with its penalty chosen by EBIC."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from copulanet.errors import DataWarning, InputError
from copulanet.estimator.kernels.intervals import Z_95
from copulanet.network import nearest
from copulanet.network.fit import Fit

MOST_VARIABLES = 1000
# A pair with an interval this many times wider than the usual one, such as a pair with a rare
# mutation, carries little information. The lasso would believe it like any other.
VAGUE_WIDTH = 2.0
# Penalties fall by this factor from the largest correlation, until EBIC has been worse than its
# best this many times.
PATH_FACTOR, PATH_LENGTH, PATIENCE = 0.92, 45, 5
DUAL_GAP, LASSO_TOLERANCE, MOST_SWEEPS = 1e-5, 1e-9, 500
REFIT_TOLERANCE, MOST_REFIT_SWEEPS = 1e-5, 100


@dataclass(frozen=True)
class DirectLinks:
    """`links`: a row a link, with its partial correlation. `path`: a row for each penalty tried.

    `screened_pairs` were set to 0 for want of evidence, and `distance` is how far the matrix then
    moved to become valid.
    """

    links: pd.DataFrame
    path: pd.DataFrame
    penalty: float
    screened_pairs: int
    distance: float


def check_size(variables: int) -> None:
    nearest.check_size(variables, MOST_VARIABLES, "Direct links are")


def direct_links(
    fit: Fit, gamma: float = 0.5, max_q: float = 0.05, pooled: bool = False
) -> DirectLinks:
    """The links that remain when all other variables are held fixed.

    A larger `gamma`, EBIC's parameter, gives fewer. `max_q` and `pooled` say what has support.
    """
    check_size(len(fit.variables))
    if not gamma >= 0:
        raise InputError(f"gamma is {gamma!r}. Give a number from 0, such as 0.5.")
    pairs, ids = fit.edges(pooled=pooled).dropna(subset="rho"), fit.variables.index
    believed = pairs[(pairs["q_value"] <= max_q) | ~(pairs["boundary"] | _is_vague(pairs))]
    i, j = ids.get_indexer(believed["source"]), ids.get_indexer(believed["target"])
    matrix = np.eye(len(ids))
    matrix[i, j] = matrix[j, i] = believed["rho"]
    valid = nearest.nearest_correlation(matrix)
    n = pairs["n"].median() if len(pairs) else len(fit.dataset.values)
    precision, path = _follow_path(valid.matrix.to_numpy(), n, gamma)
    scale = np.sqrt(np.diag(precision))
    links = believed[["source", "target", "rho", "q_value"]].copy()
    links.insert(2, "partial_correlation", -precision[i, j] / (scale[i] * scale[j]))
    links = links[links["partial_correlation"] != 0]
    return DirectLinks(
        links.sort_values("partial_correlation", key=abs, ascending=False, ignore_index=True),
        path,
        float(path["penalty"][path["chosen"]].iloc[0]),
        len(pairs) - len(believed),
        valid.distance,
    )


def _is_vague(pairs: pd.DataFrame) -> pd.Series:
    """Compares the interval with that of two continuous variables, on Fisher's scale."""
    ends = np.arctanh(pairs[["ci_low", "ci_high"]].clip(-1 + 1e-12, 1 - 1e-12))
    return ends["ci_high"] - ends["ci_low"] > VAGUE_WIDTH * 2 * Z_95 / np.sqrt(pairs["n"] - 3)


def lasso_precision(correlation: np.ndarray, penalty: float) -> np.ndarray | None:
    """The diagonal is not penalised. None if the solver does not converge."""
    # scikit-learn takes a second to import, which an estimate need not pay.
    from sklearn.covariance import graphical_lasso
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        try:
            _, precision, sweeps = graphical_lasso(
                correlation,
                penalty,
                tol=DUAL_GAP,
                enet_tol=LASSO_TOLERANCE,
                max_iter=MOST_SWEEPS,
                return_n_iter=True,
            )
        except FloatingPointError:
            return None
    return precision if sweeps < MOST_SWEEPS else None


def _follow_path(
    correlation: np.ndarray, n: float, gamma: float
) -> tuple[np.ndarray, pd.DataFrame]:
    d = len(correlation)
    largest = np.abs(correlation - np.eye(d)).max()
    # A touch of the identity keeps a perfect correlation from being infinitely likely.
    scored = (n * correlation + np.eye(d)) / (n + 1)
    best, least, worse = np.eye(d), 0.0, 0
    rows = [(largest, 0, least)]
    for penalty in largest * PATH_FACTOR ** np.arange(1, PATH_LENGTH if largest else 1):
        precision = lasso_precision(correlation, penalty)
        if precision is None:
            message = f"The graphical lasso did not converge at the penalty {penalty:.3g}, so "
            warnings.warn(message + "only larger ones were compared.", DataWarning, stacklevel=3)
            break
        linked = (precision != 0) & ~np.eye(d, dtype=bool)
        links = int(linked.sum()) // 2
        ebic = n * _refitted_log_determinant(scored, linked)
        ebic += links * (math.log(n) + 4 * gamma * math.log(d))
        rows.append((penalty, links, ebic))
        # Of equal graphs the later is kept, since it is shrunk less.
        if ebic <= least:
            best, least, worse = precision, ebic, 0
        elif (worse := worse + 1) == PATIENCE:
            break
    path = pd.DataFrame(rows, columns=["penalty", "links", "ebic"])
    return best, path.assign(chosen=path.index == path["ebic"][::-1].idxmin())


def _refitted_log_determinant(correlation: np.ndarray, linked: np.ndarray) -> float:
    """Of the unpenalised fit on this graph, which EBIC is defined by (Foygel and Drton, 2010).

    Scoring the shrunken estimate instead rewards small penalties, and doubles the links of a chain.
    """
    fitted = correlation.copy()
    neighbours = [np.flatnonzero(row) for row in linked]
    for _ in range(MOST_REFIT_SWEEPS):
        before = fitted.copy()
        for j, others in enumerate(neighbours):
            weights = np.linalg.solve(fitted[np.ix_(others, others)], correlation[others, j])
            fitted[j] = fitted[:, j] = weights @ fitted[others]
            fitted[j, j] = 1
        if np.abs(fitted - before).max() < REFIT_TOLERANCE:
            break
    return float(np.linalg.slogdet(fitted)[1])
