"""The one shape that every source takes before estimation, and its HDF5 file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import h5py
import numpy as np
import pandas as pd

from copulanet.display import Displayed, Outline, count_of
from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.hdf5 import create_stored, open_stored

# Sample ids that start so mark data as synthetic, whatever its files are renamed or cut to.
SYNTHETIC_ID = "SYNTHETIC-"


@dataclass(repr=False)
class Dataset(Displayed):
    """A samples × variables matrix of floats, NaN where missing, with what is known about it.

    `variables` has a row for each column of `values`, indexed by id (`layer:name`), with the
    text columns `layer`, `name` and `type`, and any others that the source adds. `dropped` lists
    what was left out on the way (`kind`, `id`, `reason`).

    `sheet` is what is known about the samples, and `covariates` what the estimate is adjusted for.
    Each has the rows of `values`, and columns of floats or of categories; None is no table.
    """

    values: pd.DataFrame
    variables: pd.DataFrame
    synthetic: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dropped: list[dict[str, str]] = field(default_factory=list)
    sheet: pd.DataFrame | None = None
    covariates: pd.DataFrame | None = None

    @classmethod
    def from_layers(
        cls, layers: Mapping[str, pd.DataFrame], types: Mapping[str, str | list[str]]
    ) -> "Dataset":
        """Join samples × variables tables on their sample ids."""
        variables = pd.concat(
            pd.DataFrame(
                {"layer": layer, "name": list(table.columns), "type": types[layer]},
                index=pd.Index([f"{layer}:{name}" for name in table.columns], name="id"),
            )
            for layer, table in layers.items()
            if table.shape[1]
        )
        values = pd.concat([table.astype(float) for table in layers.values()], axis=1)
        return cls(values.set_axis(variables.index, axis=1), variables)

    @property
    def discrete(self) -> np.ndarray:
        return (self.variables["type"] == "discrete").to_numpy()

    @property
    def adjusted_for(self) -> list[str]:
        return [] if self.covariates is None else [str(name) for name in self.covariates]

    @property
    def origin(self) -> dict[Any, Any]:
        """What any display of a result must say of its data."""
        return {"synthetic": self.synthetic, "adjusted_for": self.adjusted_for}

    def _outline(self) -> Outline:
        samples, variables = self.values.shape
        layers = self.variables.assign(discrete=self.discrete).groupby("layer", sort=False)
        table = layers["discrete"].agg(variables="size", discrete="sum").reset_index()
        remarks = [*self.warnings, *self.notes]
        if self.sheet is not None and self.sheet.shape[1]:
            names = [str(name) for name in self.sheet]
            remarks.append(f"Sample sheet: {', '.join(names[:20])}{' …' * (len(names) > 20)}")
        headline = f"{count_of(samples, 'sample')} × {count_of(variables, 'variable')}"
        return Outline(headline, self.origin, remarks, table)

    def with_text_ids(self) -> "Dataset":
        """Files hold ids as text; a frame's columns may be numbers, or pairs of layer and name."""
        ids = self.variables.index
        if ids.nlevels > 1:
            ids = self.variables["layer"] + ":" + self.variables["name"]
        ids = pd.Index([str(own) for own in ids], name="id")
        if ids.has_duplicates:
            raise InputError(f"Two columns read {ids[ids.duplicated()][0]!r} as text. Rename one.")
        values, variables = self.values.set_axis(ids, axis=1), self.variables.set_axis(ids)
        return replace(self, values=values, variables=variables)

    def save(self, path: PathLike) -> None:
        with create_stored(path) as (file, _):
            self.write_into(file)

    def write_into(self, file: h5py.File) -> None:
        text = h5py.string_dtype()
        file.attrs["synthetic"] = int(self.synthetic)
        # A row a variable, so that a tile reads only its own.
        file["values"] = np.ascontiguousarray(self.values.to_numpy(float).T)
        file.create_dataset("samples", data=[str(name) for name in self.values.index], dtype=text)
        group = file.create_group("variables", track_order=True)
        for column, cells in self.variables.rename_axis("id").reset_index().items():
            group.create_dataset(column, data=cells.fillna("").astype(str).tolist(), dtype=text)
        remarks = {"notes": self.notes, "warnings": self.warnings, "dropped": self.dropped}
        file["remarks"] = json.dumps(remarks)
        for name, table in ("sheet", self.sheet), ("covariates", self.covariates):
            if table is not None:
                _write_by_sample(table, file.create_group(name))

    @classmethod
    def load(cls, path: PathLike) -> "Dataset":
        with open_stored(path) as file:
            variables = read_variables(file)
            values = pd.DataFrame(
                file["values"][:].T, index=file["samples"].asstr()[:], columns=variables.index
            )
            remarks = json.loads(file["remarks"][()])
            tables = {
                name: _read_by_sample(file[name], values.index)
                for name in ("sheet", "covariates")
                if name in file
            }
            return cls(values, variables, bool(file.attrs["synthetic"]), **remarks, **tables)


def read_variables(file: h5py.File) -> pd.DataFrame:
    columns = {name: cells.asstr()[:] for name, cells in file["variables"].items()}
    return pd.DataFrame(columns).set_index("id")


def _write_by_sample(table: pd.DataFrame, group: h5py.Group) -> None:
    """Numbers as they are, and categories as their codes, with their words in `columns`."""
    columns: list[dict[str, object]] = []
    values = np.empty(table.shape[::-1])
    for position, (name, cells) in enumerate(table.items()):
        columns.append({"name": str(name), "categories": None, "ordered": False})
        if isinstance(cells.dtype, pd.CategoricalDtype):
            words = [str(word) for word in cells.cat.categories]
            columns[-1] |= {"categories": words, "ordered": bool(cells.cat.ordered)}
            cells = cells.cat.codes.where(cells.notna())
        values[position] = cells.to_numpy(float, na_value=np.nan)
    group["columns"], group["values"] = json.dumps(columns), values


def _read_by_sample(group: h5py.Group, samples: pd.Index) -> pd.DataFrame:
    columns = {}
    for own, cells in zip(json.loads(group["columns"][()]), group["values"][:], strict=True):
        if own["categories"] is not None:
            codes = np.nan_to_num(cells, nan=-1).astype(int)
            cells = pd.Categorical.from_codes(codes, own["categories"], own["ordered"])
        columns[own["name"]] = cells
    return pd.DataFrame(columns, samples)
