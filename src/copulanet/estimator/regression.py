"""The margins of variables given covariates, and the intervals that they leave each sample."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from copulanet.estimator.kernels import placed as rows
from copulanet.estimator.kernels.lanes import WIDTH
from copulanet.estimator.kernels.normal import FAR
from copulanet.estimator.kernels.probit import BORDER, fit_probits
from copulanet.estimator.kernels.residuals import fill_chances, fill_two_values
from copulanet.estimator.kernels.significance import COMMON_SHARE
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.workers import Workers

# A direction of the design that is this much shorter than the longest repeats the others.
COLLINEAR = 1e-7
# A residual's variance and skewness are computed from at most this many groups of levels.
MOST_GROUPS = 16


@dataclass(frozen=True)
class Regression:
    """`design` is samples × p, centred and orthogonal with mean square 1. The rest have a row a
    variable; see `kernels.probit`."""

    design: np.ndarray
    slopes: np.ndarray
    cuts: np.ndarray
    determined: np.ndarray

    def __getitem__(self, variables: slice | np.ndarray) -> "Regression":
        parts = self.slopes[variables], self.cuts[variables], self.determined[variables]
        return Regression(self.design, *parts)


def near_one(columns: np.ndarray) -> np.ndarray:
    """Each column times a power of two, so that no digit changes and no square overflows."""
    return np.ldexp(columns, -np.frexp(np.nanmax(np.abs(columns), axis=0, initial=0))[1])


def orthogonal_design(columns: np.ndarray) -> np.ndarray:
    """A basis of what the columns span, so that their coding and their units do not matter."""
    varying = near_one(columns[:, np.ptp(columns, axis=0) > 0].astype(float))
    centred = varying - varying.mean(axis=0)
    basis, lengths, _ = np.linalg.svd(centred / centred.std(axis=0), full_matrices=False)
    kept = lengths > COLLINEAR * lengths.max(initial=0)
    return np.ascontiguousarray(basis[:, kept]) * np.sqrt(len(basis))


def regress(ranked: Ranked, design: np.ndarray, threads: int | None) -> Regression:
    d, p, most = len(ranked), design.shape[1], int(ranked.levels.max(initial=0))
    result = Regression(design, np.zeros((d, p)), np.zeros((d, most + 1)), np.zeros(d, bool))

    def fit(start: int, stop: int, _: object) -> None:
        own, part = ranked[start:stop], result[start:stop]
        counts = own.counts(most)
        share = np.cumsum(counts, axis=1) / np.maximum(own.observed, 1)[:, None]
        part.cuts[:, 1:] = np.clip(ndtri(share), -FAR, FAR)
        space = np.empty((most + 1, BORDER + p)), np.empty((p, p + 1)), np.empty(p + most + 1)
        fit_probits(own.codes, own.levels, design, part.slopes, part.cuts, part.determined, *space)

    with Workers(threads, 0) as workers:
        workers.share(fit, d, 256)
    return result


def place_residuals(ranked: Ranked, regression: Regression, placed: np.ndarray) -> None:
    """Fill the rows that `kernels.placed` describes."""
    n = ranked.samples
    codes, shifts = ranked.codes, regression.slopes @ regression.design.T
    used = (codes >= 0) & ((ranked.levels > 1) & ~regression.determined)[:, None]
    for end, inner in (0, codes > 0), (1, codes < ranked.levels[:, None] - 1):
        cut = np.take_along_axis(regression.cuts, np.maximum(codes, 0) + end, axis=1)
        cut = np.clip(cut - shifts, 1 - FAR, FAR - 1)
        placed[:, rows.LOWER + end, :n] = np.where(used & inner, cut, (2 * end - 1) * FAR)
    counts = ranked.counts(regression.cuts.shape[1])
    placed[:, rows.USED, :n] = used
    placed[:, rows.DEPARTS, :n] = used & (codes != counts.argmax(axis=1)[:, None])
    fill_chances(placed, n)
    lumpy = counts.max(axis=1) >= COMMON_SHARE * ranked.observed
    for v in np.flatnonzero(lumpy & used.any(axis=1)):
        cuts = regression.cuts[v, cuts_between_groups(counts[v, : ranked.levels[v]])]
        padded = np.concatenate([shifts[v], np.zeros(-n % WIDTH)])
        fill_two_values(cuts, padded, placed[v])


def cuts_between_groups(counts: np.ndarray) -> np.ndarray:
    """Merge a lumpy variable's levels into about MOST_GROUPS, with the commonest on its own."""
    if len(counts) <= MOST_GROUPS:
        return np.arange(1, len(counts))
    others = np.minimum(counts, (counts.sum() - counts.max()) / MOST_GROUPS * 2).cumsum()
    kept = 1 + np.flatnonzero(np.diff(np.floor((others - 0.5) / others[-1] * MOST_GROUPS)))
    return np.union1d(kept, np.clip(counts.argmax() + np.arange(2), 1, len(counts) - 1))
