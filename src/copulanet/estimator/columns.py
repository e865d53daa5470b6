"""Check a frame's columns, and settle the type of each."""

import difflib
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from copulanet.errors import DataWarning, InputError

TYPES = ("continuous", "discrete")
Types: TypeAlias = Mapping[Any, str] | Sequence[str] | pd.Series | str | None
# Measurements rounded for print tie now and then; more ties than this share make a type discrete.
CHANCE_TIES = 0.05
SINGLE_LAYER = "data"


def distinct_names(names: Iterable[Hashable]) -> tuple[list[Hashable], list[Hashable]]:
    """Keep repeats apart as `name#2`, `name#3`; also return the names that were repeated."""
    given = list(names)
    taken = set(given)
    seen: Counter[Hashable] = Counter()
    distinct = []
    for name in given:
        seen[name] += 1
        while seen[name] > 1 and f"{name}#{seen[name]}" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct, [name for name, count in seen.items() if count > 1]


def numeric_frame(frame: Any) -> pd.DataFrame:
    """The same table as floats, with NaN for every kind of missing value."""
    if np.ndim(frame) != 2 and not isinstance(frame, Mapping):
        raise InputError("The data must be a table, with a row a sample and a column a variable.")
    frame = pd.DataFrame(frame)
    if frame.empty:
        raise InputError(f"The table is empty: {len(frame)} samples, {frame.shape[1]} variables.")
    if frame.columns.has_duplicates:
        names, repeated = distinct_names(frame.columns)
        message = f"Repeated column names are kept apart as name#2, name#3: {repeated[:5]}"
        warnings.warn(message, DataWarning, stacklevel=3)
        frame = frame.set_axis(names, axis=1)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        values = frame.to_numpy(float, copy=True)
    else:
        values = np.column_stack([_as_numbers(name, column) for name, column in frame.items()])
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            f"Column {frame.columns[column]!r} is infinite for sample {frame.index[row]}. "
            "Replace the value with a finite one, or with NaN if it is missing."
        )
    return pd.DataFrame(values, frame.index, frame.columns, copy=False)


def _as_numbers(name: Hashable, column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return np.where(column.isna(), np.nan, column.cat.codes)
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    cells = column.astype(object).where(column.notna(), np.nan)
    numbers = pd.to_numeric(cells, errors="coerce") if column.dtype.kind == "O" else cells.map({})
    text = cells[numbers.isna().to_numpy() & cells.notna().to_numpy()]
    if len(text):
        raise InputError(
            f"Column {name!r} holds {text.iloc[0]!r} for sample {text.index[0]}, which is not a "
            "number. Correct it, make the column an ordered Categorical, or leave the column out."
        )
    return numbers.to_numpy(float)


def looks_discrete(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each row of a variables × samples array: has it whole numbers only, or many ties?"""
    missing = np.isnan(values)
    whole = np.all((values == np.rint(values)) | missing, axis=1)
    return whole | (levels < (1 - CHANCE_TIES) * np.sum(~missing, axis=1))


def check_type(kind: Any, where: str) -> None:
    if not isinstance(kind, str) or kind not in TYPES:
        near = difflib.get_close_matches(str(kind).lower(), TYPES, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise InputError(f"{where} has the type {kind!r}. Use 'continuous' or 'discrete'.{hint}")


def settle_types(columns: pd.Index, types: Types, inferred_discrete: np.ndarray) -> np.ndarray:
    """Whether each column is discrete: as declared, and otherwise as inferred."""
    discrete = inferred_discrete.copy()
    if types is None:
        return discrete
    if isinstance(types, str):
        types = [types] * len(columns)
    if isinstance(types, Mapping | pd.Series):
        declared = dict(types.items())
    elif len(types) == len(columns):
        declared = dict(zip(columns, types, strict=True))
    else:
        raise InputError(f"There are {len(types)} types for {len(columns)} columns. Give one each.")
    positions = {name: position for position, name in enumerate(columns)}
    for name, kind in declared.items():
        if name not in positions:
            raise InputError(f"types names {name!r}, which is not a column. Check its spelling.")
        check_type(kind, f"Column {name!r}")
        discrete[positions[name]] = kind == "discrete"
    return discrete


def describe_columns(columns: pd.Index, discrete: np.ndarray) -> pd.DataFrame:
    """Layer, name and type. Unless every column is named `layer:name`, there is one layer."""
    names = [str(column) for column in columns]
    parts = [name.split(":", 1) for name in names]
    if not all(len(part) == 2 for part in parts):
        parts = [[SINGLE_LAYER, name] for name in names]
    table = pd.DataFrame(parts, columns, ["layer", "name"])
    return table.assign(type=np.where(discrete, "discrete", "continuous"))
