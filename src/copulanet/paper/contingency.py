"""The 2 × 2 tables of the pairs of binary variables whose copula coefficient is -1 or 1."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from copulanet.network.comparison import is_binary

if TYPE_CHECKING:
    from copulanet.network.fit import Fit

# The first digit is the value of the source, which comes earlier among the dataset's columns.
CELLS = ["n00", "n01", "n10", "n11"]
# The paper's three tables, in its order.
EXCLUSIVE = "copula -1"
IDENTICAL = "copula 1, Spearman 1"
NESTED = "copula 1, Spearman below 1"
ROUNDING = 1e-6


def extreme_pairs(fit: "Fit") -> pd.DataFrame:
    """A row a pair: the table that it belongs to, its coefficients and its four counts."""
    ids = fit.variables.index[is_binary(fit.variables)]
    values = fit.dataset.values[ids]
    i, j = np.triu_indices(len(ids), 1)
    rho = fit.rho.loc[ids, ids].to_numpy()[i, j]
    spearman = fit.spearman.loc[ids, ids].to_numpy()[i, j]
    positive = np.where(spearman > 1 - ROUNDING, IDENTICAL, NESTED)
    pairs = pd.DataFrame(
        {
            "table": np.where(rho < 0, EXCLUSIVE, positive),
            "source": ids[i],
            "target": ids[j],
            "copula": rho,
            "spearman": spearman,
        }
    )
    # A missing value equals neither level, so a pair counts only the samples that have both.
    levels = [values.eq(level).to_numpy(float) for level in (values.min(), values.max())]
    for cell in CELLS:
        pairs[cell] = (levels[int(cell[1])].T @ levels[int(cell[2])])[i, j].astype(int)
    return pairs[np.abs(rho) > 1 - ROUNDING].reset_index(drop=True)


def contingency_tables(pairs: pd.DataFrame) -> pd.DataFrame:
    """The paper's tables: a row for the sum of the pairs at -1, and one for each pair at 1."""
    exclusive = pairs[pairs["table"] == EXCLUSIVE]
    rows = [{"table": EXCLUSIVE, "pairs": len(exclusive), **exclusive[CELLS].sum()}]
    for table in (IDENTICAL, NESTED):
        rows += pairs[pairs["table"] == table].assign(pairs=1).to_dict("records")
    return pd.DataFrame(rows, columns=["table", "pairs", "source", "target", *CELLS])
