"""Test whether a pair's rho is the same in several groups, each with its own margins.

The statistic is Cochran's Q of the groups' atanh(rho). A nearly continuous pair has Fisher's
variance, widened by its fourth moments. Any other takes, in each group, the half of its likelihood
interval that faces the other groups, which follows a skewed or flat likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from copulanet.estimator.intervals import intervals
from copulanet.estimator.kernels import bulk, placed
from copulanet.estimator.kernels.intervals import NEARLY_CONTINUOUS, Z_95
from copulanet.estimator.kernels.pairs import INTERIOR
from copulanet.estimator.sides import Columns, Side, side_of

# A group tests a pair if it has this many samples beyond the covariates, and if this many depart
# from each variable's commonest value.
FEWEST_SAMPLES, FEWEST_DEPARTING = 10, 5
# Above this p-value by the approximate variances, no likelihood interval is worth its cost.
UNREMARKABLE = 0.3
# The share of a pair's own fourth moments in its variance; the rest is the model's.
OWN_SHARE = 0.5
Arrays = dict[str, np.ndarray]


class _Group(NamedTuple):
    """One group's tile. `variance` is of atanh(rho), and is approximate where `rough`."""

    side: Side
    theta: np.ndarray
    variance: np.ndarray
    sound: np.ndarray
    rough: np.ndarray
    excess: np.ndarray


def _excess_variance(side: Side, rows: slice, columns: slice, n: np.ndarray) -> np.ndarray:
    """The variance of the scores' correlation by their fourth moments, over the model's."""
    scores = side.variables.placed[:, placed.SCORE, : side.samples]
    used = side.variables.placed[:, placed.USED, : side.samples].sum(axis=1, keepdims=True)
    z = scores / np.sqrt(
        np.maximum(np.sum(scores**2, axis=1, keepdims=True), 1e-12) / np.maximum(used, 1)
    )
    square = z * z
    cube, fourth = square * z, np.sum(square * square, axis=1) / np.maximum(used[:, 0], 1)
    r = np.clip(z[rows] @ z[columns].T / n, -0.999, 0.999)
    mixed = np.hstack([cube[rows], z[rows]]) @ np.hstack([z[columns], cube[columns]]).T
    variance = (square[rows] @ square[columns].T * (1 + r * r / 2) - r * mixed) / n
    variance += r * r / 4 * np.add.outer(fourth[rows], fourth[columns])
    return variance / (1 - r * r) ** 2


def _describe(variables: Columns, rows: slice, columns: slice, tile: Arrays) -> _Group:
    side, n = side_of(variables, 1), np.maximum(tile["n"], 1.0)
    seen = np.clip(side.traits[:, bulk.SEEN], 1e-6, 1)
    common = side.traits[:, bulk.DEPARTING] >= FEWEST_DEPARTING
    sound = (tile["status"] == INTERIOR) & (n >= FEWEST_SAMPLES + variables.covariates)
    sound &= np.outer(common[rows], common[columns])
    rho = np.where(sound, tile["rho"], 0)
    hidden = (2 - np.add.outer(seen[rows], seen[columns])) / (1 - rho * rho)
    rough = sound & (hidden >= NEARLY_CONTINUOUS)
    inflation = 1 + hidden
    if rough.any():
        inflation = np.where(rough, 1 / np.outer(seen[rows], seen[columns]), inflation)
    variance = inflation / np.maximum(n - 3 - variables.covariates, 1)
    excess = _excess_variance(side, rows, columns, n)
    return _Group(side, np.arctanh(rho), variance, sound, rough, excess)


def _homogeneity(theta: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cochran's Q over the first axis, and the weighted mean."""
    mean = np.sum(theta * weight, axis=0) / np.maximum(weight.sum(axis=0), 1e-300)
    return np.sum(weight * (theta - mean) ** 2, axis=0), mean


def _log10_p(statistic: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    p = special.erfc(np.sqrt(statistic / 2))
    several = freedom > 1
    p[several] = special.chdtrc(freedom[several], statistic[several])
    return np.where(freedom > 0, np.log10(np.maximum(p, 1e-300)), np.nan)


def compare_tiles(
    groups: Sequence[Columns], rows: slice, columns: slice, tiles: Sequence[Arrays], every: bool
) -> Arrays:
    """From each group's `estimate_block`: log10_p and the `statistic` a degree of freedom, both NaN
    for an untested pair; and by group, whether it is `sound`, and how far its interval reaches
    `down` and `up` in atanh(rho). Unless `every`, those are approximate for unremarkable pairs."""
    parts = [_describe(own, rows, columns, tile) for own, tile in zip(groups, tiles, strict=True)]
    theta, variance, sound, rough = (
        np.stack([getattr(own, name) for own in parts])
        for name in ("theta", "variance", "sound", "rough")
    )
    if rows == columns:
        sound = np.triu(sound, 1)
    smooth = (sound & ~rough) / variance
    excess = sum(own.excess * weight for own, weight in zip(parts, smooth, strict=True))
    excess /= np.maximum(smooth.sum(axis=0), 1e-300)
    variance *= np.where(rough, 1, 1 + OWN_SHARE * np.maximum(excess - 1, 0))
    freedom = sound.sum(axis=0, dtype=np.int16) - 1
    statistic, mean = _homogeneity(theta, sound / variance)
    log10_p = _log10_p(statistic, freedom)

    down = Z_95 * np.sqrt(variance)
    up, remarkable = down.copy(), rough.any(axis=0) & (log10_p < np.log10(UNREMARKABLE))
    for k, (own, tile) in enumerate(zip(parts, tiles, strict=True)):
        i, j = at = np.nonzero(rough[k] & (freedom > 0 if every else remarkable))
        ends = intervals(own.side, i + rows.start, j + columns.start, tile["rho"][at], 1)
        reach = np.abs(np.arctanh(np.clip(ends.T, -1 + 1e-9, 1 - 1e-9)) - theta[k][at])
        down[k][at], up[k][at] = np.maximum(reach, 1e-6)
    chosen = theta[:, remarkable]
    facing = np.where(chosen > mean[remarkable], down[:, remarkable], up[:, remarkable])
    statistic[remarkable] = _homogeneity(chosen, sound[:, remarkable] * (Z_95 / facing) ** 2)[0]
    log10_p[remarkable] = _log10_p(statistic[remarkable], freedom[remarkable])
    statistic = np.where(freedom > 0, statistic / np.maximum(freedom, 1), np.nan)
    return {"log10_p": log10_p, "statistic": statistic, "sound": sound, "down": down, "up": up}
