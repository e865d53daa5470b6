"""Hidden factors: the leading components of what the known covariates leave."""

import numpy as np
import pandas as pd
from scipy import linalg, special

from copulanet.errors import InputError
from copulanet.read.sheet import option

PREFIX = "hidden factor "


def leading_components(values: pd.DataFrame, basis: np.ndarray, count: int) -> pd.DataFrame:
    """Of the normal scores, with unit variance. `basis` is orthonormal, and is regressed out."""
    scores = np.nan_to_num(special.ndtri((values.rank() / (values.count() + 1)).to_numpy()))
    scores -= basis @ (basis.T @ scores)
    wide = scores.shape[0] <= scores.shape[1]
    gram = scores @ scores.T if wide else scores.T @ scores
    # Two directions must be left, or every correlation is ±1.
    first = len(gram) - count - 2
    sizes, vectors = linalg.eigh(gram, subset_by_index=[max(first, 0), len(gram) - 1])
    if first < 0 or sizes[0] <= 1e-10 * sizes[-1]:
        raise InputError(
            f"{count} hidden factors would leave nothing of {values.shape[1]:,} variables. "
            f"Lower {option('hidden_factors')}."
        )
    vectors = vectors[:, ::-1][:, :count]
    factors = vectors if wide else scores @ vectors
    signs = np.sign(factors[np.abs(factors).argmax(axis=0), np.arange(count)])
    names = [f"{PREFIX}{k + 1}" for k in range(count)]
    return pd.DataFrame(factors * signs / factors.std(axis=0), values.index, names)
