"""The estimate in memory."""

from collections.abc import Sequence
from typing import Any

from copulanet.analysis.settings import DEFAULT
from copulanet.errors import InputError
from copulanet.estimator.pairwise import estimate_matrix
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns, check_margins
from copulanet.limits import MOST_VARIABLES_IN_MEMORY
from copulanet.network.fit import Fit
from copulanet.read.frame import Normalise, adjusted_dataset, frame_dataset
from copulanet.read.layers import Layers
from copulanet.read.types import Types
from copulanet.store.margins import fit_margins
from copulanet.store.sources import InMemory


def estimate(
    frame: Any,
    types: Types = None,
    margins: str = DEFAULT["margins"],
    threads: int | None = None,
    *,
    layers: Layers = None,
    covariates: Any = None,
    adjust_for: Sequence[str] | str | None = None,
    hidden_factors: int | None = None,
    normalise: Normalise = None,
) -> Fit:
    """Estimate the Gaussian copula correlation of every pair of columns.

    Parameters
    ----------
    frame : samples × variables with NaN for missing values, or what `read_tables` returns; or an
        AnnData or MuData, whose `obs` is the sample sheet and whose modalities are layers.
    types : "continuous" or "discrete", by column name or in column order. A column without one is
        discrete if it holds whole numbers only, or if over 5% of its values are ties.
    margins : "calibrated", or "heterocop" to match the paper and its R package.
    threads : at most this many; by default, all the cores that this process may use.
    layers : each column's layer, by column name or in column order. By default, columns named
        `layer:name` form layers. q-values are computed within each pair of layers.
    covariates : samples × covariates to adjust for, as numbers or text. A DataFrame or Series is
        matched by index, and an array by position. With any, the margins are "calibrated".
    adjust_for : `LAYER:burden`, `LAYER:depth`, or columns of the dataset's sample sheet.
    hidden_factors : also adjust for this many leading components.
    normalise : "clr" for shares of a whole, or "none" for no warning of them; or these by layer.

    Returns
    -------
    A `Fit`, with `rho`, `variables` and `edges()`.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([2], [0.6])
    >>> frame = copulanet.simulate(truth, [stats.poisson(3), stats.bernoulli(0.3)], 5000, seed=0)
    >>> print(copulanet.estimate(frame).rho.iloc[0, 1].round(1))
    0.6
    """
    check_margins(margins)
    dataset, margins = adjusted_dataset(
        frame_dataset(frame, types, layers, normalise),
        margins,
        covariates,
        adjust_for=adjust_for,
        hidden_factors=hidden_factors,
    )
    if len(dataset.variables) > MOST_VARIABLES_IN_MEMORY:
        raise InputError(
            f"The table has {len(dataset.variables):,} columns, and `estimate` holds up to "
            f"{MOST_VARIABLES_IN_MEMORY:,} in memory. Check that samples are rows; then select "
            "variables, or use `analyse`, which works on disk."
        )
    ranked = rank_columns(dataset.values.to_numpy().T)
    columns = Columns(ranked, dataset.discrete, margins, fit_margins(dataset, threads))
    matrices = estimate_matrix(columns, threads)
    return Fit(InMemory(dataset, columns, matrices, threads), margins, threads)
