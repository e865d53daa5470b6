"""The checks of a run, for data in memory."""

from typing import Any

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.network.drivers import check_layers
from copulanet.network.fit import Fit
from copulanet.report.advice import advice, influences


def check(fit: Fit | Dataset) -> list[str]:
    """Ask whether burden, depth or a column of the sample sheet drives a layer, and for outliers.

    Parameters
    ----------
    fit : from `estimate` or `load`; or, before any estimate, the data from `read_tables`.

    Returns
    -------
    A sentence or two for each finding that remains after any adjustment; none if all is well.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> frame = copulanet.simulate(copulanet.block_matrix([12], [0.0]), stats.norm(), 50, seed=0)
    >>> copulanet.check(copulanet.estimate(frame))
    []
    """
    dataset: Any = fit.dataset if isinstance(fit, Fit) else fit
    if not isinstance(dataset, Dataset):
        raise InputError("Give what `estimate` or `read_tables` returns: check(estimate(frame)).")
    checks = check_layers(dataset)
    return advice(checks, dataset.sheet) + influences(checks, dataset.sheet)
