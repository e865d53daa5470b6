"""Read estimate.h5, of any format. docs/outputs.md describes it."""

from collections.abc import Iterator, Sequence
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
from copulanet.hdf5 import open_stored
from copulanet.store.margins import read_margins
from copulanet.store.summaries import GROUP, read_arrays
from copulanet.store.tiles import Tile


class OnDisk:
    """A result file, which is open only while it is read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with open_stored(path) as file:
            if "fingerprint" not in file.attrs:
                raise InputError(f"{path} holds no estimate. Name the {ESTIMATE} beside it.")
            self.ids = pd.Index(file["variables/id"].asstr()[:], name="id")
            self.margins, self._fingerprint = file.attrs["margins"], file.attrs["fingerprint"]
            self.floor, self.side = file.attrs.get("floor"), file.attrs.get("side")
            self.compact = bool(
                file.attrs.get("compact") or ("rho" in file and file["rho"].dtype == "f4")
            )
            self._parts = list(file["parts"].asstr()[:]) if "parts" in file else []

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        with open_stored(self._path) as file:
            if file.attrs["fingerprint"] != self._fingerprint:
                raise InputError(f"{self._path} has been replaced. Load it again.")
            yield file

    @cached_property
    def _has_parts(self) -> bool:
        """HDF5 would silently fill in for a part that it cannot open."""
        for name in self._parts:
            part = self._path.parent / name
            if not part.is_file():
                raise InputError(
                    f"{part} is missing. Keep {part.parents[1].name} beside {ESTIMATE}."
                )
            with open_stored(part):
                pass
        return bool(self._parts)

    @cached_property
    def regression(self) -> Regression | None:
        with self._open() as file:
            return read_margins(file, [slice(None)])

    def read_dataset(self) -> Dataset:
        with self._open():
            return Dataset.load(self._path)

    def read_summary(self, name: str) -> dict[str, np.ndarray] | None:
        with self._open() as file:
            return read_arrays(file[GROUP][name]) if GROUP in file else None

    def read(self, names: Sequence[str], rows: slice, columns: slice) -> Tile:
        with self._open() as file:
            if self._has_parts and file.driver == "fileobj":
                raise InputError(f"{self._path} is held by another program. Close it there.")
            if self.floor is None:
                return {name: file[name][rows, columns] for name in names}
            tile = file[f"pairs/{rows.start // self.side}/{columns.start // self.side}"]
            return {name: tile[name][()] for name in ("cell", *names)}
