"""Check a frame's columns, and settle the type of each."""

import difflib
import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from copulanet.errors import DataWarning, InputError
from copulanet.limits import MOST_VARIABLES_IN_MEMORY, check_size

TYPES = ("continuous", "discrete")
Types: TypeAlias = Mapping[Any, str] | Sequence[str] | pd.Series | str | None
# Measurements rounded for print tie now and then; more ties than this share make a type discrete.
CHANCE_TIES = 0.05
SINGLE_LAYER = "data"
# Of two words, these code as 0 and as 1. Any other two go in alphabetical order.
_ABSENT = {"no", "n", "false", "none", "negative", "neg", "-", "absent", "low", "normal", "control"}
_ABSENT |= {"wt", "wildtype", "wild type", "wild-type", "healthy", "alive", "living", "untreated"}
_ABSENT |= {"never"}
_PRESENT = {
    "yes",
    "y",
    "true",
    "positive",
    "pos",
    "+",
    "present",
    "high",
    "mut",
    "mutant",
    "mutated",
}
_NEGATION = re.compile(r"(?:no[nt]?|never|un|in)[-_ ]?(.+)")
_UNKNOWN = {"", "unknown", "missing", "not reported", "not available", "not evaluated"}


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


def says_unknown(word: object) -> bool:
    """Among the words of a text variable, these are no category."""
    return isinstance(word, str) and word.strip().casefold() in _UNKNOWN


def binary_order(words: Iterable[str]) -> list[str] | None:
    """The words of a text variable with at most two, the one that codes as 0 first."""
    spellings = {word.strip().casefold(): word.strip() for word in sorted(set(words))}
    if len(spellings) > 2:
        return None

    def presence(word: str) -> int:
        negation = _NEGATION.fullmatch(word)
        if negation and negation[1] in spellings:
            return -2
        return (word in _PRESENT) - (word in _ABSENT)

    return [spellings[word] for word in sorted(sorted(spellings), key=presence)]


def describe_coding(order: Iterable[object]) -> str:
    return ", ".join(f"{category} = {code}" for code, category in enumerate(order))


def _as_frame(table: Any) -> pd.DataFrame:
    if hasattr(table, "toarray"):
        check_size("The table", table.shape[0], table.shape[-1])
        table = table.toarray()
    with suppress(ValueError, TypeError):
        if isinstance(table, Mapping) or np.ndim(table) == 2:
            return pd.DataFrame(table)
    raise InputError(
        "The data must be a table, with a row a sample and a column a variable, all of one "
        "length. For a file, use read_tables."
    )


def numeric_frame(frame: Any) -> tuple[pd.DataFrame, dict[Hashable, str]]:
    """The table as floats, with NaN for every kind of missing value; and how text was coded."""
    frame = _as_frame(frame)
    if frame.empty:
        raise InputError(f"The table is empty: {len(frame)} samples, {frame.shape[1]} variables.")
    check_size("The table", *frame.shape)
    if frame.shape[1] > MOST_VARIABLES_IN_MEMORY:
        raise InputError(
            f"The table has {frame.shape[1]:,} columns, and `estimate` holds up to "
            f"{MOST_VARIABLES_IN_MEMORY:,} in memory. Check that samples are rows; then select "
            "variables, or use the command line or the workflow, which work on disk."
        )
    if frame.columns.has_duplicates:
        names, repeated = distinct_names(frame.columns)
        message = f"Repeated column names are kept apart as name#2, name#3: {repeated[:5]}"
        warnings.warn(message, DataWarning, stacklevel=3)
        frame = frame.set_axis(names, axis=1)
    codings: dict[Hashable, str] = {}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        values = frame.to_numpy(float, copy=True)
    else:
        values = np.column_stack(
            [_as_numbers(name, column, codings) for name, column in frame.items()]
        )
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            f"Column {frame.columns[column]!r} is infinite for sample {frame.index[row]}. "
            "Replace the value with a finite one, or with NaN if it is missing."
        )
    return pd.DataFrame(values, frame.index, frame.columns, copy=False), codings


def _as_numbers(name: Hashable, column: pd.Series, codings: dict[Hashable, str]) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        codings[name] = describe_coding(column.cat.categories)
        return np.where(column.isna(), np.nan, column.cat.codes)
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    cells = column.astype(object).where(column.notna(), np.nan)
    numbers = pd.to_numeric(cells, errors="coerce") if column.dtype.kind == "O" else cells.map({})
    text = cells[numbers.isna().to_numpy() & cells.notna().to_numpy()]
    if numbers.isna().all() and all(isinstance(cell, str) for cell in text):
        order = binary_order(word for word in text if not says_unknown(word))
        if order is not None:
            codings[name] = describe_coding(order)
            codes = {word.casefold(): code for code, word in enumerate(order)}
            return np.array(
                [
                    codes.get(cell.strip().casefold()) if isinstance(cell, str) else None
                    for cell in cells
                ],
                float,
            )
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
    if not isinstance(types, Iterable) or isinstance(types, set | frozenset):
        raise InputError(f"types is {types!r}. Give the types by column name, or in column order.")
    # A Series that nobody labelled is a list.
    if isinstance(types, pd.Series) and isinstance(types.index, pd.RangeIndex):
        types = types if set(types.index) <= set(columns) else types.tolist()
    if isinstance(types, Mapping | pd.Series):
        declared = dict(types.items())
    elif len(kinds := list(types)) == len(columns):
        declared = dict(zip(columns, kinds, strict=True))
    else:
        raise InputError(f"There are {len(kinds)} types for {len(columns)} columns. Give one each.")
    positions = {name: position for position, name in enumerate(columns)}
    for name, kind in declared.items():
        if name not in positions:
            raise InputError(f"types names {name!r}, which is not a column. Check its spelling.")
        check_type(kind, f"Column {name!r}")
        discrete[positions[name]] = kind == "discrete"
    return discrete


def type_names(discrete: np.ndarray) -> list[str]:
    return np.where(discrete, "discrete", "continuous").tolist()


def describe_columns(
    columns: pd.Index, discrete: np.ndarray, codings: Mapping[Hashable, str]
) -> pd.DataFrame:
    """Layer, name, type and coding. Unless all are named `layer:name`, there is one layer."""
    names = [str(column) for column in columns]
    parts = [name.split(":", 1) for name in names]
    # Each pair of layers is corrected alone, so lipids (C16:0) or loci (chr1:500) taken for layers
    # would go all but uncorrected.
    numbered = sum(bool(re.match(r"[^:]*\d[^:]*:\d", name)) for name in names)
    if columns.nlevels == 2:
        parts = [[str(layer), str(name)] for layer, name in columns]
    elif not all(len(part) == 2 for part in parts) or numbered > len(names) / 2:
        parts = [[SINGLE_LAYER, name] for name in names]
    table = pd.DataFrame(parts, columns, ["layer", "name"])
    return table.assign(
        type=type_names(discrete), coding=[codings.get(name, "") for name in columns]
    )
