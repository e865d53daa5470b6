"""Create and open our HDF5 files."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import h5py

from copulanet.errors import InputError
from copulanet.files import PathLike, atomic

FORMAT_VERSION = 1


class _PatientFile(io.FileIO):
    """Hides a failed write until `check`, because HDF5 can crash the process after one.

    From then on writes are kept in memory, so that HDF5 still reads back what it wrote.
    """

    def __init__(self, path: PathLike) -> None:
        super().__init__(path, "w+")
        self.failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while len(rest) and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        if len(rest):
            self._unwritten.append((self.tell(), bytes(rest)))
        return size

    def readinto(self, buffer: Any) -> int:
        target, start = memoryview(buffer).cast("B"), self.tell()
        found = super().readinto(target) or 0
        target[found:] = bytes(len(target) - found)
        for offset, data in self._unwritten:
            low, high = max(start, offset), min(start + len(target), offset + len(data))
            if low < high:
                target[low - start : high - start] = data[low - offset : high - offset]
        return len(target)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return size or 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


@contextmanager
def create_stored(path: PathLike) -> Iterator[tuple[h5py.File, Callable[[], None]]]:
    """Write atomically. Yields the file, and a function that raises if a write has failed."""
    with atomic(path) as scratch, _PatientFile(scratch) as raw:
        try:
            with h5py.File(raw, "w") as file:
                file.attrs["format_version"] = FORMAT_VERSION
                yield file, raw.check
        finally:
            raw.check()


@contextmanager
def open_stored(path: PathLike) -> Iterator[h5py.File]:
    """Open one of our HDF5 files, refusing one that is damaged or from a later release."""
    try:
        # Cluster file systems often cannot lock, and our files never change once written.
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error}). Delete it and run the analysis again."
        ) from error
    with file:
        version = file.attrs.get("format_version")
        if version is None:
            raise InputError(f"{path} was not written by copulanet. Name a folder of results.")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, and this copulanet reads up to "
                f"{FORMAT_VERSION}. Upgrade copulanet."
            )
        yield file
