"""Direct links: the graphical lasso on the copula correlations, with its penalty chosen by EBIC."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from copulanet.analysis.settings import DEFAULT
from copulanet.display import Displayed, Outline, count_of
from copulanet.errors import DataWarning, InputError
from copulanet.estimator.kernels.intervals import Z_95
from copulanet.limits import MOST_FOR_DIRECT_LINKS, check_variables
from copulanet.network import nearest
from copulanet.network.edges import EdgeRule
from copulanet.network.fit import Fit
from copulanet.store.margins import design_of

# A pair with an interval this many times wider than the usual one, such as a pair with a rare
# mutation, carries little information. The lasso would believe it like any other.
VAGUE_WIDTH = 2.0
# Penalties fall by this factor from the largest correlation, until EBIC has been worse than its
# best this many times.
PATH_FACTOR, PATH_LENGTH, PATIENCE = 0.92, 45, 5
DUAL_GAP, LASSO_TOLERANCE, MOST_SWEEPS = 1e-5, 1e-9, 500
REFIT_TOLERANCE, MOST_REFIT_SWEEPS = 1e-5, 100


@dataclass(frozen=True, repr=False)
class DirectLinks(Displayed):
    """The result of `direct_links`.

    Attributes
    ----------
    links : pandas.DataFrame
        A row a link, strongest first: `source`, `target`, `partial_correlation` (shrunk towards 0
        by the penalty), and the pair's own `rho` and `q_value`.
    path : pandas.DataFrame
        A row for each penalty tried: `penalty`, `links`, `ebic` and `chosen`.
    penalty : float
        The one chosen.
    screened_pairs : int
        The pairs that were set to 0 for want of evidence.
    distance : float
        How far the matrix then moved to become valid, in the Frobenius norm.
    converged : bool
        False if the nearest matrix, the lasso or a refit did not converge, or if the path ended
        while EBIC was still falling.
    note : str
        Which of these happened and what follows, in plain words; empty if all is well.
    settings : dict
        The arguments used: `gamma`, `max_q` and `pooled`.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> frame = copulanet.simulate([[1, 0.7], [0.7, 1]], stats.norm(), n=200, seed=1)
    >>> found = copulanet.direct_links(copulanet.estimate(frame), gamma=1.0)
    >>> len(found.links), found.converged, found.settings
    (1, True, {'gamma': 1.0, 'max_q': 0.05, 'pooled': False})
    """

    links: pd.DataFrame
    path: pd.DataFrame
    penalty: float
    screened_pairs: int
    distance: float
    converged: bool = True
    note: str = ""
    settings: dict[str, Any] = field(default_factory=dict)

    def _outline(self) -> Outline:
        headline = f"{count_of(len(self.links), 'link')} at a penalty of {self.penalty:.3g}"
        headline += "" if self.converged else ", not converged"
        return Outline(headline, self.links.attrs, [self.note], self.links)


def direct_links(
    fit: Fit,
    gamma: float = DEFAULT["ebic_gamma"],
    max_q: float = DEFAULT["max_q"],
    pooled: bool = DEFAULT["pooled"],
) -> DirectLinks:
    """Find the links that remain when all other variables are held fixed.

    The graphical lasso runs on the nearest valid matrix, and the extended BIC picks its penalty.

    Parameters
    ----------
    fit : Fit
        From `estimate` or `load`, with up to 1,000 variables.
    gamma : float
        EBIC's parameter, from 0. A larger one gives fewer links.
    max_q : float
        A pair with a larger q-value is set to 0 if its estimate is at ±1 or very uncertain.
    pooled : bool
        Take the q-values over all pairs at once, and not within each pair of layers.

    Returns
    -------
    DirectLinks
        The links with their partial correlations, and the path of penalties.

    Raises
    ------
    InputError
        If there are too many variables, or an argument is out of range.

    Warns
    -----
    DataWarning
        If a step did not converge. The result's `note` says the same.

    Examples
    --------
    X1 and X3 are correlated only through X2, so they have no direct link.

    >>> import copulanet
    >>> from scipy import stats
    >>> chain = [[1, 0.7, 0.49], [0.7, 1, 0.7], [0.49, 0.7, 1]]
    >>> frame = copulanet.simulate(chain, stats.poisson(3), n=500, seed=1)
    >>> links = copulanet.direct_links(copulanet.estimate(frame)).links
    >>> sorted(zip(links["source"], links["target"]))
    [('X1', 'X2'), ('X2', 'X3')]
    """
    check_variables("Direct links", len(fit.variables), MOST_FOR_DIRECT_LINKS)
    EdgeRule(max_q)
    if not 0 <= gamma < math.inf:
        raise InputError(f"gamma is {gamma!r}. Give a number from 0, such as 0.5.")
    pairs, ids = fit.edges(pooled=pooled).dropna(subset="rho"), fit.variables.index
    pairs = pairs.assign(n=(pairs["n"].astype(int) - design_of(fit.dataset).shape[1]).clip(lower=1))
    believed = pairs[(pairs["q_value"] <= max_q) | ~(pairs["boundary"] | _is_vague(pairs))]
    i, j = ids.get_indexer(believed["source"]), ids.get_indexer(believed["target"])
    matrix = np.eye(len(ids))
    matrix[i, j] = matrix[j, i] = believed["rho"]
    valid = nearest.find_nearest(matrix)
    n = pairs["n"].median() if len(pairs) else len(fit.dataset.values)
    precision, path, notes = _follow_path(valid.matrix.to_numpy(), n, gamma)
    if note := " ".join(filter(None, [valid.note, *notes])):
        warnings.warn(note, DataWarning, stacklevel=2)
    scale = np.sqrt(np.diag(precision))
    links = believed[["source", "target", "rho", "q_value"]].copy()
    links.insert(2, "partial_correlation", -precision[i, j] / (scale[i] * scale[j]))
    links = links[links["partial_correlation"] != 0]
    links = links.sort_values("partial_correlation", key=abs, ascending=False, ignore_index=True)
    links.attrs = fit.dataset.origin
    return DirectLinks(
        links,
        path,
        float(path["penalty"][path["chosen"]].iloc[0]),
        len(pairs) - len(believed),
        valid.distance,
        converged=not note,
        note=note,
        settings={"gamma": float(gamma), "max_q": float(max_q), "pooled": bool(pooled)},
    )


def _is_vague(pairs: pd.DataFrame) -> pd.Series:
    """Compares the interval with that of two continuous variables, on Fisher's scale."""
    ends = np.arctanh(pairs[["ci_low", "ci_high"]].clip(-1 + 1e-12, 1 - 1e-12))
    return ends["ci_high"] - ends["ci_low"] > VAGUE_WIDTH * 2 * Z_95 / np.sqrt(
        (pairs["n"] - 3).clip(lower=0)
    )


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
) -> tuple[np.ndarray, pd.DataFrame, list[str]]:
    """The chosen precision matrix, the path, and a sentence on each thing that went wrong."""
    d = len(correlation)
    largest = np.abs(correlation - np.eye(d)).max()
    # A touch of the identity keeps a perfect correlation from being infinitely likely.
    scored = (n * correlation + np.eye(d)) / (n + 1)
    best, least, worse = np.eye(d), 0.0, 0
    rows = [(largest, 0, least)]
    notes, unsettled = [], 0
    for penalty in largest * PATH_FACTOR ** np.arange(1, PATH_LENGTH if largest else 1):
        precision = lasso_precision(correlation, penalty)
        if precision is None:
            notes.append(
                f"The graphical lasso did not converge at the penalty {penalty:.3g}, so only "
                "larger ones were compared, and links may be missing."
            )
            break
        linked = (precision != 0) & ~np.eye(d, dtype=bool)
        links = int(linked.sum()) // 2
        log_determinant, settled = _refitted_log_determinant(scored, linked)
        unsettled += not settled
        ebic = n * log_determinant + links * (math.log(n) + 4 * gamma * math.log(d))
        rows.append((penalty, links, ebic))
        # Of equal graphs the later is kept, since it is shrunk less.
        if ebic <= least:
            best, least, worse = precision, ebic, 0
        elif (worse := worse + 1) == PATIENCE:
            break
    else:
        # An unchanged graph has an unchanged score, so a path may well end on a level stretch.
        if len(rows) > 1 and rows[-1][2] == least and rows[-1][1] > rows[-2][1]:
            notes.append(
                f"EBIC was still falling at the smallest penalty tried, {rows[-1][0]:.3g}, so "
                "weak links may be missing."
            )
    if unsettled:
        notes.append(
            f"The unpenalised refit did not converge for {unsettled} of the {len(rows) - 1} graphs "
            "compared, so their EBIC is approximate, and another penalty may be better."
        )
    path = pd.DataFrame(rows, columns=["penalty", "links", "ebic"])
    return best, path.assign(chosen=path.index == path["ebic"][::-1].idxmin()), notes


def _refitted_log_determinant(correlation: np.ndarray, linked: np.ndarray) -> tuple[float, bool]:
    """Of the unpenalised fit on this graph, which EBIC is defined by (Foygel and Drton, 2010).

    Scoring the shrunken estimate instead rewards small penalties, and doubles the links of a chain.
    Also returns whether the fit converged.
    """
    fitted = correlation.copy()
    neighbours = [np.flatnonzero(row) for row in linked]
    for _ in range(MOST_REFIT_SWEEPS):
        before = fitted.copy()
        for j, others in enumerate(neighbours):
            weights = np.linalg.solve(fitted[np.ix_(others, others)], correlation[others, j])
            fitted[j] = fitted[:, j] = weights @ fitted[others]
            fitted[j, j] = 1
        if settled := bool(np.abs(fitted - before).max() < REFIT_TOLERANCE):
            break
    return float(np.linalg.slogdet(fitted)[1]), settled
