"""A normal variable against the indicator that it passes a threshold: rho is exactly 1."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from copulanet.analysis.estimate import estimate
from copulanet.paper.studies.design import generator

THRESHOLDS = (0, 2, 4, 6)
SAMPLES, REPLICATES = 100, 50
DEVIATION = math.sqrt(3)


def exact_coefficients() -> pd.DataFrame:
    """The population values; Kendall's is tau-b."""
    rows = []
    for threshold in THRESHOLDS:
        cut = threshold / DEVIATION
        variance = stats.norm.cdf(cut) * stats.norm.sf(cut)
        values = {
            "pearson": stats.norm.pdf(cut) / math.sqrt(variance),
            "spearman": math.sqrt(3 * variance),
            "kendall": math.sqrt(2 * variance),
            "heterocop": 1.0,
            "calibrated": 1.0,
        }
        rows += [(threshold, method, value) for method, value in values.items()]
    return pd.DataFrame(rows, columns=["threshold", "method", "exact"])


def threshold_estimates(seed: int) -> pd.DataFrame:
    """A row for each threshold, replicate and method; NaN where the indicator is constant."""
    rows = []
    for threshold in THRESHOLDS:
        for replicate in range(REPLICATES):
            x = generator(seed, "threshold", threshold, replicate).normal(0, DEVIATION, SAMPLES)
            frame, types = pd.DataFrame({"x": x, "y": x >= threshold}), ["continuous", "discrete"]
            fit = estimate(frame, types, threads=1)
            matrices = {
                "pearson": frame.corr(),
                "spearman": fit.spearman,
                "kendall": fit.kendall,
                "heterocop": estimate(frame, types, "heterocop", threads=1).rho,
                "calibrated": fit.rho,
            }
            rows += [(threshold, replicate, name, m.iloc[0, 1]) for name, m in matrices.items()]
    table = pd.DataFrame(rows, columns=["threshold", "replicate", "method", "estimate"])
    return table.merge(exact_coefficients()).astype({"estimate": np.float64})
