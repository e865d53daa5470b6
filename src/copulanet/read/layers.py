"""Which layer each column of a frame belongs to."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from copulanet.errors import InputError

Layers: TypeAlias = Mapping[Any, str] | Sequence[str] | pd.Series | str | None
SINGLE_LAYER = "data"
# Beyond FEW prefixes they must mostly be shared to be layers, and beyond MOST they are genes.
FEW_LAYERS, MOST_LAYERS = 3, 12
# Lipids (C16:0), loci (chr1:500) and variants (TP53:p.R175H).
_ONE_NAME = re.compile(r"[^:]*\d[^:]*:\d|[^:]+:[pcg]\.[(A-Z\d*-]")


def _are_layered(names: list[str]) -> bool:
    sizes = Counter(name.partition(":")[0] for name in names)
    if not all(":" in name for name in names) or len(sizes) > MOST_LAYERS:
        return False
    if len(sizes) > FEW_LAYERS and np.median(list(sizes.values())) < 2:
        return False
    return sum(bool(_ONE_NAME.match(name)) for name in names) <= len(names) / 2


def split_names(columns: pd.Index) -> pd.DataFrame:
    """Layer and name. Unless all columns are plainly named `layer:name`, there is one layer."""
    names = [str(column) for column in columns]
    if columns.nlevels == 2:
        parts = [[str(layer), str(name)] for layer, name in columns]
    elif _are_layered(names):
        parts = [name.split(":", 1) for name in names]
    else:
        parts = [[SINGLE_LAYER, name] for name in names]
    return pd.DataFrame(parts, columns, ["layer", "name"])


def with_layers(variables: pd.DataFrame, layers: Layers) -> pd.DataFrame:
    """Put the variables in the layers that the caller gave."""
    columns = variables.index
    if isinstance(layers, pd.Series):
        unlabelled = isinstance(layers.index, pd.RangeIndex) and not columns.equals(layers.index)
        layers = layers.tolist() if unlabelled else layers.to_dict()
    given: list[Any]
    if isinstance(layers, str):
        given = [layers] * len(columns)
    elif isinstance(layers, Mapping):
        given = [layers.get(column) for column in columns]
    elif isinstance(layers, Iterable) and not isinstance(layers, set | frozenset):
        given = list(layers)
    else:
        raise InputError(f"layers is {layers!r}. Give them by column name, or in column order.")
    if len(given) != len(columns):
        raise InputError(
            f"There are {len(given)} layers for {len(columns)} columns. Give one each."
        )
    for column, layer in zip(columns, given, strict=True):
        if not pd.api.types.is_scalar(layer) or pd.isna(layer):
            raise InputError(f"layers gives none for the column {column!r}. Give each its layer.")
    given = [str(layer) for layer in given]
    names = [
        str(column[-1] if columns.nlevels > 1 else column).removeprefix(f"{layer}:")
        for column, layer in zip(columns, given, strict=True)
    ]
    return variables.assign(layer=given, name=names)
