"""Two variables: the error of the estimate, and of the parametric alternative."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
import pandas as pd

from copulanet.estimator.kernels.intervals import Z_95
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import MARGINS
from copulanet.paper.studies.design import MARGINALS, RHOS, SAMPLE_SIZES, estimate_pairs, generator
from copulanet.paper.studies.parametric import FAMILIES, parametric_estimate
from copulanet.simulation import block_matrix, draw, latent_factor

PAIRS = [" × ".join(pair) for pair in combinations(MARGINALS, 2)]
PARAMETRIC_PAIR = "NB × Normal"


def replicate_pairs(seed: int, replicate: int) -> Iterator[dict[str, object]]:
    marginals = list(MARGINALS.values())
    for rho, n in product(RHOS, SAMPLE_SIZES):
        factor = latent_factor(block_matrix([len(marginals)], [rho]))
        values = draw(factor, marginals, n, generator(seed, "pairs", rho, n, replicate))
        ranked, by_name = rank_columns(values), dict(zip(MARGINALS, values, strict=True))
        estimates = {
            (pair, margins): estimate
            for margins in MARGINS
            for pair, estimate in zip(
                PAIRS, estimate_pairs(ranked, marginals, margins), strict=True
            )
        }
        for family in FAMILIES:
            estimate = parametric_estimate(by_name["Normal"], by_name["NB"], family)
            estimates[PARAMETRIC_PAIR, f"parametric {family}"] = estimate
        for (pair, method), estimate in estimates.items():
            yield {"pair": pair, "method": method, "rho": rho, "n": n, "estimate": estimate}


def summarise_pairs(rows: pd.DataFrame) -> pd.DataFrame:
    """MSE, variance and squared bias, with 95% intervals for their Monte Carlo error."""
    keys = ["pair", "method", "rho", "n"]
    return pd.DataFrame(
        dict(zip(keys, key, strict=True)) | _error_measures(group["estimate"], key[2])
        for key, group in rows.groupby(keys, sort=False)
    )


def _error_measures(estimates: pd.Series, rho: float) -> dict[str, float]:
    errors = estimates.dropna() - rho
    measures = {
        "replicates": len(estimates),
        "no_estimate": len(estimates) - len(errors),
        "boundary": int((estimates.abs() == 1).sum()),
    }
    for name, terms in ("mse", errors**2), ("variance", (errors - errors.mean()) ** 2):
        mean, half = terms.mean(), Z_95 * terms.sem()
        measures |= {
            name: mean,
            f"{name}_low": np.maximum(mean - half, 0),
            f"{name}_high": mean + half,
        }
    size, half = abs(errors.mean()), Z_95 * errors.sem()
    return measures | {
        "bias": errors.mean(),
        "squared_bias": size**2,
        "squared_bias_low": np.maximum(size - half, 0) ** 2,
        "squared_bias_high": (size + half) ** 2,
    }
