"""The matrix X of an AnnData file."""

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
from copulanet.read.sheet import Sheet


def read_h5ad(reading: Reading) -> Sheet:
    with reading.parsing("h5ad"), open_to_read(reading.path) as file, _supported(file):
        if not all(isinstance(file.get(name), h5py.Group) for name in ("obs", "var")):
            raise InputError(
                f"{reading.path} is an HDF5 file, but not AnnData of version 0.7 or later. "
                "Load it and save it again with anndata's write_h5ad()."
            )
        if "X" not in file:
            layers = some(list(file.get("layers", []))) or "none"
            raise InputError(
                f"{reading.path} has no matrix X. Copy one of its layers ({layers}) to X."
            )
        matrix = file["X"]
        dense = isinstance(matrix, h5py.Dataset)
        height, width = map(int, matrix.shape if dense else matrix.attrs["shape"])
        limits.check_size(reading.path, height, width)
        if not height * width:
            raise InputError(f"{reading.path} has an empty matrix X. Export it again.")
        corner = ""
        if reading.options.id_column is not None:
            names = list(file["obs"])
            corner = names[find_column(reading, names)]
        rows = _labels(reading, file["obs"], corner, height)
        columns = _labels(reading, file["var"], "", width)
        numbers = matrix.astype("float64")[()] if dense else _densify(matrix)
        if layers := some(list(file.get("layers", []))):
            reading.notes.append(f"Read the matrix X, not the layers ({layers}).")
    if rows[0] == "0":
        check_ids(reading, corner, rows)
    sheet = Sheet(reading.path, corner, rows, columns, numbers)
    sheet.samples_in, sheet.evidence = "rows", "AnnData keeps samples in rows"
    refuse_infinite(sheet)
    return sheet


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
