"""estimate.h5: the dataset and every matrix, chunked. docs/outputs.md gives the format."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from copulanet.analysis.steps import ESTIMATE
from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.regression import Regression
from copulanet.files import PathLike
from copulanet.hdf5 import create_stored, open_stored
from copulanet.store.margins import read_margins
from copulanet.store.pairs import MATRICES
from copulanet.store.plan import Plan
from copulanet.store.tiles import Tile, stored_type
from copulanet.versions import software_versions

CHUNK_SIDE = 256


def gather(
    dataset: PathLike, plan: Plan, tiles: Iterable[tuple[int, int, Tile]], path: PathLike
) -> None:
    """Write the result, holding one tile at a time."""
    with create_stored(path) as (file, check_writes):
        with open_stored(dataset) as source:
            file.attrs["synthetic"] = source.attrs["synthetic"]
            for name in source:
                source.copy(name, file)
        file.attrs["margins"] = plan.margins
        file.attrs["fingerprint"] = plan.fingerprint
        file.attrs["versions"] = json.dumps(software_versions())
        matrices = {name: _create_matrix(file, name, plan) for name in MATRICES}
        grid = -(-plan.variables // plan.side)
        missing = np.triu(np.ones((grid, grid), bool))
        for row, column, tile in tiles:
            rows, columns = plan.span(row), plan.span(column)
            for name, matrix in matrices.items():
                matrix[rows, columns] = tile[name]
            # Only rho gets both triangles: it is what other programs read by the row.
            matrices["rho"][columns, rows] = tile["rho"].T
            missing[row, column] = False
            check_writes()
        if missing.any():
            raise InputError(
                f"{path}: {missing.sum()} tiles are missing. Delete plan.json beside it, and run "
                "the same command again."
            )


def _create_matrix(file: h5py.File, name: str, plan: Plan) -> h5py.Dataset:
    dtype = stored_type(name, plan)
    # Counts and flags are nearly constant; coefficients would not compress.
    options = {"fillvalue": np.nan} if dtype.kind == "f" else {"compression": 1}
    chunk = min(CHUNK_SIDE, plan.variables)
    shape = plan.variables, plan.variables
    return file.create_dataset(name, shape, dtype, chunks=(chunk, chunk), **options)


class OnDisk:
    """A result file, which is open only while it is read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with open_stored(path) as file:
            if "rho" not in file:
                raise InputError(f"{path} holds no estimate. Name the {ESTIMATE} beside it.")
            self.ids = pd.Index(file["variables/id"].asstr()[:], name="id")
            self.margins, self._fingerprint = file.attrs["margins"], file.attrs["fingerprint"]

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        with open_stored(self._path) as file:
            if file.attrs["fingerprint"] != self._fingerprint:
                raise InputError(f"{self._path} has been replaced. Load it again.")
            yield file

    @cached_property
    def regression(self) -> Regression | None:
        with self._open() as file:
            return read_margins(file, [slice(None)])

    def read_dataset(self) -> Dataset:
        with self._open():
            return Dataset.load(self._path)

    def read(self, name: str, rows: slice, columns: slice) -> np.ndarray:
        with self._open() as file:
            part = file[name][rows, columns]
        return part.astype({"f": np.float64, "u": np.int32}[part.dtype.kind], copy=False)
