"""What is gathered from each tile while it is in memory, so that no later step needs all pairs.

A summary starts empty from the variables' layers, and takes in tiles (`add`, with the matrices that
it `reads`) or the stored `arrays` of another (`merge`), in any order.
"""

import threading
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
import pandas as pd

from copulanet.store.histograms import Histograms
from copulanet.store.neighbours import Neighbours
from copulanet.store.tally import PValues

GROUP = "summaries"


def kinds_of(discrete: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return discrete.astype(np.intp) + (discrete & (levels == 2))


def read_arrays(group: h5py.Group) -> dict[str, np.ndarray]:
    return {name: values[()] for name, values in group.items()}


class Summaries:
    """All of them, for tiles that several threads compute."""

    def __init__(self, file: h5py.File) -> None:
        layers = pd.factorize(file["variables/layer"].asstr()[:])[0]
        self._all: list[Any] = [kind(layers) for kind in (PValues, Histograms, Neighbours)]
        self._locks = [threading.Lock() for _ in self._all]

    def add(self, rows: slice, columns: slice, kinds: Any, tile: Mapping[str, np.ndarray]) -> None:
        for summary, lock in zip(self._all, self._locks, strict=True):
            with lock:
                summary.add(rows, columns, kinds, *(tile[name] for name in summary.reads))

    def merge(self, file: h5py.File) -> None:
        for summary in self._all:
            summary.merge(read_arrays(file[GROUP][summary.name]))

    def write_into(self, file: h5py.File) -> None:
        for summary in self._all:
            group = file.create_group(f"{GROUP}/{summary.name}")
            for name, values in summary.arrays().items():
                # Counts are mostly zeros; measured numbers would not compress.
                packing = 1 if values.dtype.kind == "i" else None
                checked = bool(values.size)
                group.create_dataset(name, data=values, compression=packing, fletcher32=checked)
