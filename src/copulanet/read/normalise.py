"""DESeq2's size factors, which take out differences in library size."""

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.read.sheet import option

METHODS = ("deseq2", "poscounts")


def size_factors(counts: pd.DataFrame, method: str = "deseq2") -> pd.Series:
    """A factor for each sample (row), from every gene that has no missing count."""
    values = counts.to_numpy(float)
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(
            f"{counts.columns[column]} is {values[row, column]:g} for {counts.index[row]}, so "
            "these are not raw counts. Do not normalise this layer."
        )
    values = values[:, ~np.isnan(values).any(axis=0)]
    if not values.size:
        raise InputError(
            "No gene has a count for every sample, so size factors cannot be computed. Leave out "
            f"the samples with most missing counts with {option('drop_samples')}, "
            "or do not normalise."
        )
    if not values.any(axis=1).all():
        empty = counts.index[~values.any(axis=1)][0]
        raise InputError(
            f"Sample {empty} has no reads at all. Leave it out with {option('drop_samples')}."
        )
    factors = _median_of_ratios(values) if method == "deseq2" else _positive_counts(values)
    return pd.Series(factors, counts.index, name="size_factor")


def _median_of_ratios(values: np.ndarray) -> np.ndarray:
    # Importing pydeseq2 takes a second, which most jobs need not pay.
    from pydeseq2.preprocessing import deseq2_norm

    if not values.all(axis=0).any():
        raise InputError(
            "Every gene has a zero in some sample, so DESeq2's median of ratios is undefined. "
            "Normalise with `poscounts` instead."
        )
    return np.asarray(deseq2_norm(values)[1])


def _positive_counts(values: np.ndarray) -> np.ndarray:
    """DESeq2's `poscounts`. pydeseq2 has it only for whole counts, and averages are not whole."""
    logs = np.log(np.where(values > 0, values, np.nan))
    medians = np.nanmedian(logs - np.nansum(logs, axis=0) / len(values), axis=1)
    return np.exp(medians - medians.mean())


def round_counts(counts: pd.DataFrame, rounding: str) -> pd.DataFrame:
    """`rounding` is "up", "nearest" or "none"."""
    if rounding == "up":
        # A count that division left at 100.00000000000001 is 100.
        return np.ceil(counts.round(9))
    return counts.round() if rounding == "nearest" else counts
