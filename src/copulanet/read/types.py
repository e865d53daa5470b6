"""Settle whether each variable is continuous or discrete."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from copulanet.errors import InputError

TYPES = ("continuous", "discrete")
Types: TypeAlias = Mapping[Any, str] | Sequence[str] | pd.Series | str | None
# Measurements rounded for print tie now and then; more ties than this share make a type discrete.
CHANCE_TIES = 0.05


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
