"""AnnData and MuData in memory, as a table and its sample sheet."""

from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.limits import check_size
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_sheet import typed
from copulanet.read.words import distinct_names


def is_annotated(data: Any) -> bool:
    return not isinstance(data, pd.DataFrame) and hasattr(data, "obs") and hasattr(data, "var")


def unpack(data: Any, remarks: Remarks) -> tuple[pd.DataFrame, list[str] | None, Any]:
    """The values, each column's layer if there are modalities, and the sample sheet or None."""
    layers, obs = None, data.obs
    if hasattr(data, "mod"):
        tables = {name: _matrix(own, f"The modality {name!r}") for name, own in data.mod.items()}
        values = _joined(tables, remarks)
        layers = [name for name, table in tables.items() for _ in table.columns]
        obs = obs.reindex(values.index)
        for name, own in data.mod.items():
            for column, cells in own.obs.reindex(values.index).items():
                for label in f"{name}:{column}", column:
                    obs = obs if label in obs else obs.assign(**{str(label): cells})
    else:
        values = _matrix(data, "The AnnData")
    obs = obs.set_axis(distinct_names(map(str, obs.columns))[0], axis=1)
    # Most of obs is never used, so a column that cannot be is no news.
    sheet = typed(obs, "obs", (), Remarks())
    return values, layers, sheet if sheet.shape[1] else None


def _matrix(data: Any, what: str) -> pd.DataFrame:
    if data.X is None:
        layers = some([name for name in data.layers if name]) or "none"
        raise InputError(f"{what} has no matrix X. Copy one of its layers ({layers}) to X.")
    check_size(what, *data.shape)
    matrix = data.X.to_memory() if hasattr(data.X, "to_memory") else data.X
    dense = matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)
    return pd.DataFrame(dense, data.obs_names, data.var_names)


def _joined(tables: dict[str, pd.DataFrame], remarks: Remarks) -> pd.DataFrame:
    """The samples that every modality has, as for files."""
    for name, table in tables.items():
        if table.index.has_duplicates:
            raise InputError(f"The modality {name!r} repeats a sample. Make its obs_names unique.")
    named = [table.add_prefix(f"{name}:") for name, table in tables.items()]
    values = pd.concat(named, axis=1, join="inner") if named else pd.DataFrame()
    if not len(values):
        raise InputError("The modalities share no sample. Give them the same obs_names.")
    if lost := sorted(set().union(*(table.index for table in named)) - set(values.index)):
        remarks.drop("sample", lost, "not in every modality")
        remarks.warnings.append(f"Left out the samples that some modality lacks: {some(lost)}.")
    return values
