"""The checks of a run, for data in memory."""

import json
from typing import Any

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.network.drivers import check_layers
from copulanet.network.fit import Fit
from copulanet.read.remarks import some
from copulanet.report.advice import BIOLOGY, causes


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
    found = causes(checks)
    lines = [cause["reason"] for cause in found]
    if found:
        names = list(dict.fromkeys(cause["column"] for cause in found))
        lines.append(
            "Variables that follow a common cause are linked by it alone. To take that out, "
            f"add {json.dumps(names, ensure_ascii=False)} to `adjust_for`."
            + ("" if all(cause["total"] for cause in found) else f" {BIOLOGY}")
        )
    outliers = checks.samples[checks.samples["outlier"]].sort_values("distance", ascending=False)
    for layer, own in outliers.groupby("layer", sort=False):
        lines.append(f"Outliers in the layer {layer}: {some(list(own['sample']), 5)}.")
    return lines
