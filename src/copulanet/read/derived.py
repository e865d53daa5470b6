"""What a layer says about its samples: their mutation burden, or their sequencing depth."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from copulanet.errors import InputError

# Unless it is asked for, a sum over fewer variables describes them and not the samples.
FEWEST_VARIABLES = 10
# Averaged replicates and RSEM's expected counts hold some fractions. Genotypes stop at 2.
WHOLE_SHARE, LARGEST_GENOTYPE = 0.6, 2
# The median of ratios needs this share of genes with no zero. Sparser counts go by their total.
DENSE_SHARE = 0.2


def derived_columns(table: pd.DataFrame, layer: str, asked: Collection[str] = ()) -> pd.DataFrame:
    """`LAYER:burden` for a layer of 0 and 1, `LAYER:depth` for one of counts, or no column."""
    burden, depth = f"{layer}:burden", f"{layer}:depth"
    columns = pd.DataFrame(index=table.index)
    if table.shape[1] < FEWEST_VARIABLES and burden not in asked and depth not in asked:
        return columns
    values = table.to_numpy(float)
    positive = values[values > 0]
    if positive.size and not (values < 0).any():
        whole = np.mean(positive == np.rint(positive)) >= WHOLE_SHARE
        if (positive == 1).all():
            columns[burden] = np.log1p(table.sum(axis=1, min_count=1).to_numpy(float))
        elif depth in asked or (whole and positive.max() > LARGEST_GENOTYPE):
            columns[depth] = _log_size_factors(values)
    for name, kind in (burden, "only 0 and 1"), (depth, "counts"):
        if name in asked and name not in columns:
            raise InputError(
                f"Cannot adjust for {name!r}: it needs a layer that holds {kind}, and {layer!r} "
                "does not. Give a measure of your own as a column of the sample sheet."
            )
    return columns


def _log_size_factors(counts: np.ndarray) -> np.ndarray:
    """NaN for a sample with no reads."""
    read, depth = (counts > 0).any(axis=1), np.full(len(counts), np.nan)
    counts = counts[np.ix_(read, (counts > 0).any(axis=0))]
    dense = (counts > 0).all(axis=0)
    if dense.sum() >= max(FEWEST_VARIABLES, DENSE_SHARE * counts.shape[1]):
        logs = np.log(counts[:, dense])
        factors = np.median(logs - logs.mean(axis=0), axis=1)
    else:
        # Against the mean total of the same genes, so that a missing count is no loss of depth.
        expected = ~np.isnan(counts) @ np.nanmean(counts, axis=0)
        factors = np.log(np.nansum(counts, axis=1) / expected)
    depth[read] = factors - factors.mean()
    return depth
