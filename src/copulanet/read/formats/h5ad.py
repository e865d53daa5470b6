"""A matrix of an AnnData file, or of one modality of a MuData file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.hdf5 import open_to_read
from copulanet.read.formats.ids import check_ids, find_column
from copulanet.read.formats.labels import clean
from copulanet.read.formats.numbers import refuse_infinite
from copulanet.read.formats.reading import Reading, some
from copulanet.read.sheet import Sheet, option


def read_h5ad(reading: Reading) -> Sheet:
    with reading.parsing("h5ad"), open_to_read(reading.path) as file, _supported(file):
        modalities = _modalities(file)
        chosen = choose_modality(reading, modalities)
        group = file["mod"][chosen] if modalities else file
        if not all(isinstance(group.get(name), h5py.Group) for name in ("obs", "var")):
            raise InputError(
                f"{reading.path} is an HDF5 file, but not AnnData of version 0.7 or later. "
                "Load it and save it again with anndata's write_h5ad()."
            )
        matrix, var = _choose_matrix(reading, group, chosen)
        dense = isinstance(matrix, h5py.Dataset)
        height, width = map(int, matrix.shape if dense else matrix.attrs["shape"])
        limits.check_size(reading.path, height, width)
        if not height * width:
            raise InputError(f"{reading.path} has an empty matrix. Export it again.")
        corner = ""
        if reading.options.id_column is not None:
            names = list(group["obs"])
            corner = names[find_column(reading, names)]
        rows = _labels(reading, group["obs"], corner, height)
        columns = _labels(reading, var, "", width)
        numbers = matrix.astype("float64")[()] if dense else _densify(matrix)
    if rows[0] == "0":
        check_ids(reading, corner, rows)
    sheet = Sheet(reading.path, corner, rows, columns, numbers)
    sheet.samples_in, sheet.evidence = "rows", "AnnData keeps samples in rows"
    refuse_infinite(sheet)
    return sheet


def choose_modality(reading: Reading, modalities: list[str]) -> str:
    """The one that was asked for, or the only one; empty if the file has none."""
    asked = reading.options.modality
    if not asked and len(modalities) < 2:
        return "".join(modalities)
    for name in modalities:
        if asked and name.replace(" ", "_") == asked.replace(" ", "_"):
            return name
    if not modalities:
        raise InputError(f"{reading.path} has no modalities. Leave {option('modality')} out.")
    raise InputError(
        f"{reading.path} has the modalities {some(modalities)}. Name one with {option('modality')}."
    )


def variables_by_modality(path: str) -> dict[str, set[str]]:
    from anndata.io import read_elem

    with open_to_read(path) as file:
        frames = {name: file["mod"][name]["var"] for name in _modalities(file)}
        return {
            name: {clean(str(label)) for label in read_elem(var[var.attrs["_index"]])}
            for name, var in frames.items()
        }


def _modalities(file: h5py.File) -> list[str]:
    if not isinstance(group := file.get("mod"), h5py.Group):
        return []
    ordered = [str(name) for name in group.attrs.get("mod-order", []) if name in group]
    return list(dict.fromkeys([*ordered, *group]))


def _choose_matrix(reading: Reading, group: h5py.Group, modality: str) -> tuple[Any, Any]:
    """The matrix and its variables, of which `raw` has its own."""
    places = {"X": "X", "raw": "raw/X"} if isinstance(group.get("raw"), h5py.Group) else {"X": "X"}
    places |= {name: f"layers/{name}" for name in group.get("layers", [])}
    # Later versions of anndata store an absent matrix as a dataset of no shape.
    places = {
        name: place
        for name, place in places.items()
        if place in group and getattr(group[place], "shape", ()) is not None
    }
    name = reading.options.matrix or "X"
    others = some([own for own in places if own != name])
    where = f" in the modality {modality}" if modality else ""
    if name not in places:
        remedy = f"Name one of its matrices ({others}) with {option('matrix')}"
        remedy += f", or another {option('modality')}" if modality else ""
        raise InputError(
            f"{reading.path} has no matrix {name}{where}. "
            f"{remedy if others else 'Export it again'}."
        )
    if others:
        reading.notes.append(
            f"Read the matrix {name}{where}; {option('matrix')} selects another ({others})."
        )
    return group[places[name]], group["raw/var" if places[name] == "raw/X" else "var"]


@contextmanager
def _supported(file: h5py.File) -> Iterator[None]:
    """Tell a failure for want of a plugin, or of a later anndata, from damage."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # anndata does not export this class.
        if type(error).__name__ == "IORegistryError":
            raise NotImplementedError(str(error)) from error
        if isinstance(error, OSError) and (name := file.visititems(_absent_filter)):
            raise NotImplementedError(f"the compression filter {name}") from error
        raise


def _absent_filter(_: str, item: Any) -> str | None:
    if isinstance(item, h5py.Dataset):
        settings = item.id.get_create_plist()
        for code, *_rest in map(settings.get_filter, range(settings.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                return str(code)
    return None


def _labels(reading: Reading, frame: Any, column: str, count: int) -> list[str]:
    import pandas as pd
    from anndata.io import read_elem

    stored = read_elem(frame[column or frame.attrs["_index"]])
    labels = ["" if pd.isna(label) else clean(str(label)) for label in stored]
    if len(labels) != count or not all(labels):
        raise InputError(
            f"{reading.path}: {frame.name[1:]} does not name each of its {count:,} entries. "
            "Name them all and save the file again."
        )
    return labels


def _densify(group: Any) -> np.ndarray:
    from anndata.io import read_elem

    matrix = read_elem(group)
    # SciPy trusts the indices, and would write out of bounds.
    matrix.check_format(full_check=True)
    return matrix.astype("float64", copy=False).toarray()
