"""How many of the edges that a threshold draws have statistical support."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import pandas as pd

from copulanet.network.survey import Survey


def support_table(
    survey: Survey, layers: Sequence[str], thresholds: Sequence[float], max_q: float
) -> pd.DataFrame:
    """By pair of layers and threshold: pairs with |rho| above it, and those with q ≤ max_q."""
    counts, thresholds = survey.counts["support"], sorted(set(thresholds))
    rows = [
        (f"{layers[a]} × {layers[b]}", threshold, *own[:, a * len(layers) + b], max_q)
        for a, b in combinations_with_replacement(range(len(layers)), 2)
        for own, threshold in zip(counts, thresholds, strict=True)
    ]
    return pd.DataFrame(rows, columns=["layers", "threshold", "edges", "supported", "max_q"])
