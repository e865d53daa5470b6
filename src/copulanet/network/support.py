"""How many of the edges that a threshold draws have statistical support."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from copulanet.estimator.discoveries import Discoveries, families_of
from copulanet.network.edges import EdgeRule, selected_blocks
from copulanet.network.fit import Fit


def support_table(
    fit: Fit, discoveries: Discoveries, thresholds: Sequence[float], max_q: float
) -> pd.DataFrame:
    """By pair of layers and threshold: pairs with |rho| above it, and those with q ≤ max_q."""
    codes, layers = pd.factorize(fit.variables["layer"])
    thresholds = sorted(thresholds)
    counts = np.zeros((len(thresholds), 2, len(layers) ** 2), np.int64)
    for block in selected_blocks(fit, EdgeRule(min_abs_rho=thresholds[0]), discoveries):
        family = families_of(block, codes)
        size, supported = np.abs(block["rho"]), block["q_value"] <= max_q
        for own, threshold in zip(counts, thresholds, strict=True):
            own[0] += np.bincount(family[size > threshold], minlength=len(layers) ** 2)
            own[1] += np.bincount(
                family[(size > threshold) & supported], minlength=len(layers) ** 2
            )
    rows = [
        (f"{layers[a]} × {layers[b]}", threshold, *own[:, a * len(layers) + b], max_q)
        for a, b in combinations_with_replacement(range(len(layers)), 2)
        for own, threshold in zip(counts, thresholds, strict=True)
    ]
    return pd.DataFrame(rows, columns=["layers", "threshold", "edges", "supported", "max_q"])
