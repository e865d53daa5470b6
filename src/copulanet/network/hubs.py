"""The variables with many strong positive links."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def hub_table(
    variables: pd.DataFrame,
    degrees: Mapping[str, np.ndarray],
    absolute_degree: np.ndarray,
    min_degree: int,
) -> pd.DataFrame:
    """List the variables whose copula degree is above `min_degree`, the highest first.

    `degrees` counts, by method, the links whose signed coefficient is above a threshold. By
    absolute value every rare mutation would be a hub, since two that never meet are at -1;
    that count is given beside it as `degree_absolute`.
    """
    described = [name for name in ("layer", "name", "genes", "carriers") if name in variables]
    table = variables[described].assign(
        degree=degrees["copula"],
        degree_absolute=absolute_degree,
        degree_spearman=degrees["spearman"],
        degree_kendall=degrees["kendall"],
    )
    hubs = table[table["degree"] > min_degree]
    return hubs.sort_values("degree", ascending=False, kind="stable").reset_index(names="id")
