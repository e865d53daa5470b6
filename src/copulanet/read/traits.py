"""Choose the traits among what is known about the samples, and code them as numbers."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.kernels.pairs import MIN_SAMPLES
from copulanet.read.remarks import some
from copulanet.read.sheet import option, suggestion

FEWEST_IN_LEVEL, MOST_LEVELS = 3, 50
_ID = re.compile(r"(^|[\W_])(id|barcode)$|^(sample|patient|subject|donor|number|index)$", re.I)


def chosen_traits(dataset: Dataset, names: Sequence[str] | None) -> pd.DataFrame:
    """By default, the sheet's own columns that are not adjusted for."""
    sheet = pd.DataFrame(index=dataset.values.index) if dataset.sheet is None else dataset.sheet
    if names is None:
        layers = dataset.variables["layer"].unique()
        derived = [f"{layer}:{kind}" for layer in layers for kind in ("burden", "depth")]
        return sheet.drop(columns=[*derived, *dataset.adjusted_for], errors="ignore")
    for name in names:
        if name in dataset.adjusted_for:
            raise InputError(
                f"The trait {name!r} is adjusted for, so the modules hold nothing of it. Remove "
                f"it from {option('traits')} or from {option('adjust_for')}."
            )
        if name not in sheet:
            guess = suggestion(str(name), [str(own) for own in sheet])
            if name in dataset.variables.index or name in set(dataset.variables["name"]):
                guess = "It is a variable of the network: move it to the sample sheet. "
            choices = f"There are: {some(list(sheet), 20)}. " if sheet.shape[1] else ""
            raise InputError(
                f"There is no trait {name!r}. {guess}{choices}A trait is a column of "
                f"{option('sample_sheet')}."
            )
    return sheet[list(dict.fromkeys(names))]


def coded_traits(table: pd.DataFrame) -> tuple[dict[tuple[str, str], np.ndarray], list[str]]:
    """Numbers by trait and level, from floats and categories; and notes on what was skipped."""
    columns: dict[tuple[str, str], np.ndarray] = {}
    skipped: dict[str, list[str]] = {}
    for label, cells in table.items():
        name = str(label)
        if reason := _unusable(name, cells):
            skipped.setdefault(reason, []).append(name)
        elif not isinstance(cells.dtype, pd.CategoricalDtype):
            columns[name, ""] = cells.to_numpy(float)
        else:
            cells = cells.cat.remove_unused_categories()
            levels = [str(level) for level in cells.cat.categories]
            codes = cells.cat.codes.where(cells.notna()).to_numpy(float)
            if len(levels) == 2 or cells.cat.ordered:
                columns[name, levels[1] if len(levels) == 2 else " < ".join(levels)] = codes
                continue
            for code, level in enumerate(levels):
                if np.sum(codes == code) >= FEWEST_IN_LEVEL:
                    columns[name, level] = np.where(np.isnan(codes), np.nan, codes == code)
                else:
                    reason = f"a level with under {FEWEST_IN_LEVEL} samples"
                    skipped.setdefault(reason, []).append(f"{name}: {level}")
    notes = [f"Skipped as a trait ({why}): {some(own, 20)}." for why, own in skipped.items()]
    return columns, notes


def _unusable(name: str, cells: pd.Series) -> str:
    known, levels = cells.count(), cells.nunique()
    if known < MIN_SAMPLES:
        return "too few samples"
    if levels < 2:
        return "constant"
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        is_id = _ID.search(name) and levels > known / 2 and (cells.dropna() % 1 == 0).all()
        return "like an id" if is_id else ""
    if cells.cat.ordered or levels == 2:
        return ""
    if levels > known / 2:
        return "like an id"
    return f"over {MOST_LEVELS} levels" if levels > MOST_LEVELS else ""
