"""Shares of a whole: tell them, and take out the whole that makes them correlate."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.read.remarks import Remarks

# Among more parts, as in a transcriptome, the whole matters only if one part takes much of it.
MANY_PARTS, DOMINANT_SHARE = 2000, 0.2
FEWEST_PARTS = 3
# A false correlation of this many standard errors puts 5.7% of null pairs under p = 0.05.
HARMLESS = 0.25
ROUNDS = 10
MOSTLY_ZERO = 0.6


def shares_warning(values: np.ndarray, what: str, remedy: str) -> list[str]:
    """A warning if the columns are shares of a whole, and that matters."""
    if min(values.shape) < FEWEST_PARTS or (values < 0).any():
        return []
    totals, largest = np.nansum(values, axis=1), np.fmax.reduce(values, axis=1)
    read = totals > 0
    # Dummy codes, ranks and quantile-normalised values also have one total.
    if read.sum() < FEWEST_PARTS or np.ptp(largest[read]) == 0:
        return []
    totals, largest, total = totals[read], largest[read], np.median(totals[read])
    if values.shape[1] > MANY_PARTS and np.median(largest / totals) < DOMINANT_SHARE:
        return []
    # What the totals would vary by if the parts were independent.
    free = np.sqrt(np.nan_to_num(values[read]).var(axis=0).sum())
    fixed = totals.std() < 0.05 * free
    # Rare parts have often been filtered out.
    filtered = totals.std() < 0.5 * free and any(
        0.9 * whole < total and totals.max() < 1.001 * whole for whole in (1, 100)
    )
    if not fixed and not filtered:
        return []
    return [
        f"{what} looks like shares of a whole: each sample adds up to about {total:,.6g}. When "
        f"one share rises the others must fall, which gives false edges. {remedy}"
    ]


def log_ratios(table: pd.DataFrame, layer: str, remarks: Remarks) -> pd.DataFrame:
    """A weighted, centred log-ratio of shares or counts, in which a part's zeros stay tied."""
    values = table.to_numpy(float)
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(
            f"{table.columns[column]} is {values[row, column]:g} for {table.index[row]}, so these "
            "are not shares or counts. Do not normalise this layer."
        )
    read, parts = (values > 0).any(axis=1), (values > 0).any(axis=0)
    if parts.sum() < FEWEST_PARTS:
        raise InputError(f"clr needs {FEWEST_PARTS} parts or more. Do not normalise this layer.")
    if not read.all():
        remarks.warnings.append(
            f"{layer}: {np.sum(~read):,} samples, such as {table.index[~read][0]}, hold nothing "
            "above zero. They have no ratios, so their values are missing."
        )
    values = values[np.ix_(read, parts)]
    logs = np.log(np.where(values > 0, values, np.nan))
    centre, error, bias = _centre(logs)
    note = f"{layer}: normalised to centred log-ratios (clr)."
    if bias * np.sqrt(len(logs)) > HARMLESS:
        centre += error * _draws(table.index[read])
        note += (
            f" Centring so few parts would correlate them by {-bias:.2f}, so each sample's centre "
            "is drawn, with a fixed seed, from within its standard error."
        )
    ratios, zero = logs - centre[:, None], values == 0
    if zero.mean() > MOSTLY_ZERO:
        remarks.warnings.append(
            f"{layer}: {zero.mean():.0%} of the values are zero, so the log-ratios are uncertain "
            "and some false edges may remain. Merge rare parts, or leave out shallow samples."
        )
    if zero.any():
        low = _undetected(ratios, zero)
        if tied := np.sum(low & ~zero):
            note += (
                f" {tied / np.sum(values > 0):.0%} of the values above zero are tied with the "
                "zeros, as shallower samples could not have shown them."
            )
        ratios = np.where(low, np.nanmin(ratios) - np.log(2), ratios)
    remarks.notes.append(note)
    result = table.to_numpy(float, copy=True)
    result[np.ix_(read, parts)], result[~read] = ratios, np.nan
    return pd.DataFrame(result, table.index, table.columns)


def _centre(logs: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Each sample's mean log, its standard error, and the correlation that centring makes.

    A part weighs less if it varies much, since it would pass that on to all the others, or if it
    is often zero, since then only its high values are seen.
    """
    seen = ~np.isnan(logs)
    logs, counts = np.nan_to_num(logs), seen.sum(axis=0)
    weights = presence = (counts / len(logs)) ** 2
    centre = np.zeros(len(logs))
    for _ in range(ROUNDS):
        own = seen * (logs - np.sum(seen * (logs - centre[:, None]), axis=0) / counts)
        centre = own @ weights / (seen @ weights)
        spread = np.sum(seen * (own - centre[:, None]) ** 2, axis=0) / counts
        spread = spread / np.maximum(1 - weights / weights.sum(), 0.1) + 1e-12
        typical = np.exp(np.average(np.log(spread), weights=presence))
        # Without a floor, the steadiest part would end as the only reference.
        weights = presence / np.maximum(spread, typical / 2)
    variance = np.sum(weights**2 * spread) / weights.sum() ** 2
    # Only the parts that make up the centre are correlated by it.
    bias = presence.mean() * variance / max(typical - variance, variance)
    return centre - centre.mean(), np.sqrt(variance), bias


def _draws(samples: pd.Index) -> np.ndarray:
    """Standard normal, and the same for a sample in whatever order the samples come."""
    from scipy.special import ndtri

    draws = np.random.default_rng(20_260_101).permutation(len(samples))
    return ndtri((draws + 0.5) / len(samples))[np.argsort(np.argsort(samples.map(str)))]


def _undetected(ratios: np.ndarray, zero: np.ndarray) -> np.ndarray:
    """The zeros, and what lies under a limit of detection that the samples share.

    Shallow samples have more zeros, which makes rare parts correlate. The limit is the lowest at
    which being detected no longer follows a sample's own limit enough to matter.
    """
    limits, sparse = np.nanmin(ratios, axis=1), zero.any(axis=0)
    depth = limits - limits.mean()
    depth /= np.linalg.norm(depth) or 1
    for limit in np.quantile(limits, [0, 0.25, 0.5, 0.65, 0.8, 0.9, 0.95, 1]):
        low = zero | ((ratios < limit) & sparse)
        centred = low - low.mean(axis=0)
        sizes = np.linalg.norm(centred, axis=0)
        shared = (depth @ centred[:, sizes > 0] / sizes[sizes > 0]) ** 2 - 1 / len(low)
        if shared.sum() / low.shape[1] * np.sqrt(len(low)) < HARMLESS:
            break
    return low


def file_remedy(layer: str, settings: Mapping[str, Any]) -> str:
    remedy = f"Use --normalise {layer}=clr (config key `normalise`), or none if that is meant."
    return remedy + container_hint(layer, settings)


def container_hint(layer: str, settings: Mapping[str, Any]) -> str:
    """A layer that was split off has no settings of its own until it is named."""
    if "split_from" not in settings:
        return ""
    return (
        f" First name the layer: {layer}={settings['file']} with "
        f"--modality '{layer}={settings['modality']}'."
    )
