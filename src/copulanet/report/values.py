"""The samples' values, a byte each, from which the page plots any pair that it holds."""

from typing import Any

import numpy as np
import pandas as pd

from copulanet.report.assets import as_base64
from copulanet.report.results import Results
from copulanet.report.wording import shorten

MOST_VALUES = 3_000_000
# Samples give way to variables, down to the fewest that still make a picture.
FEWEST_SAMPLES, MOST_SAMPLES = 200, 10_000
TOP, MISSING = 254, 255
# Values from 0 up are put on a log scale if the largest is above this, and twice the mean.
LOG_FROM = 30
MOST_COLUMNS, MOST_CATEGORIES = 8, 100
THIRDS = ("lowest", "middle", "highest")


def packed(values: Any, kind: str) -> dict[str, str]:
    """For a typed array of the browser's."""
    return {"type": kind, "base64": as_base64(np.asarray(values).astype(f"<{kind}").tobytes())}


def sample_values(
    results: Results, wanted: np.ndarray, groups: str | None, seed: int, room: float
) -> dict[str, Any]:
    """For as many as fit of the variables `wanted`, which come in the order of need."""
    table, most = results.fit.dataset.values, int(MOST_VALUES * room)
    count = np.clip(most // max(len(wanted), 1), FEWEST_SAMPLES, max(MOST_SAMPLES * room, 200))
    rows = np.sort(np.random.default_rng(seed).permutation(len(table))[: int(count)])
    wanted = wanted[: most // len(rows)]
    # The scale is set by all samples, so that a mutation with no carrier among these is still one.
    low, high, mean = (own.to_numpy()[wanted] for own in (table.min(), table.max(), table.mean()))
    values = table.to_numpy(float)[np.ix_(rows, wanted)].T
    log = (low >= 0) & (high > LOG_FROM) & (high > 2 * mean)
    log &= results.variables["levels"].to_numpy()[wanted] > 2
    for own in values, low, high:
        own[log] = np.log1p(own[log])
    whole = (np.isnan(values) | (values == values.round())).all(axis=1) & (high - low <= TOP)
    whole &= ~log & (low == low.round()) & (high == high.round())
    step = np.where(whole | ~(high > low), 1, (high - low) / TOP)
    codes = np.nan_to_num(((values - low[:, None]) / step[:, None]).round(), nan=MISSING)
    return {
        "samples": [shorten(name, 40) for name in table.index[rows]],
        "variable": packed(wanted, "u4"),
        "low": packed(low, "f8"),
        "step": packed(step, "f4"),
        "log": packed(log, "u1"),
        "codes": packed(codes, "u1"),
        "columns": _columns(results, groups, rows),
    }


def _columns(results: Results, groups: str | None, rows: np.ndarray) -> list[dict[str, Any]]:
    """What may lie behind a link, to colour its plot by; no other column of the sheet."""
    dataset, columns = results.fit.dataset, []
    known = {
        name: cells
        for table in (dataset.sheet, dataset.covariates)
        if table is not None
        for name, cells in table.items()
    }
    drivers = list(results.drivers["column"])
    names = dict.fromkeys([groups, *drivers, *dataset.adjusted_for])
    for name in [own for own in names if own in known][:MOST_COLUMNS]:
        cells = known[name]
        if isinstance(cells.dtype, pd.CategoricalDtype) or cells.nunique() <= 3 or name == groups:
            codes, levels = pd.factorize(cells, sort=True)
            words = [f"{own:g}" if isinstance(own, float) else shorten(own, 30) for own in levels]
        else:
            thirds = np.searchsorted(cells.quantile([1 / 3, 2 / 3]), cells)
            codes, words = np.where(cells.isna(), -1, thirds), [f"{own} third" for own in THIRDS]
        codes = np.where(codes < MOST_CATEGORIES, codes, -1)[rows]
        column = {"name": shorten(name, 80), "drives": name in drivers}
        columns.append(column | {"levels": words[:MOST_CATEGORIES], "codes": codes.tolist()})
    return columns
