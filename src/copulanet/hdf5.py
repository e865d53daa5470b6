"""Create and open our HDF5 files."""

import errno
import io
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py

from copulanet.errors import InputError
from copulanet.files import PathLike, atomic

FORMAT_VERSION = 2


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


def is_system_failure(error: BaseException) -> bool:
    """True if the system refused or failed, which says nothing of the file's content."""
    # A damaged offset makes a seek fail with EINVAL.
    return isinstance(error, OSError) and error.errno not in (None, 0, errno.EINVAL)


@contextmanager
def open_to_read(path: PathLike) -> Iterator[h5py.File]:
    """Open any HDF5 file, whoever else has it open and whether or not it can be locked."""
    with ExitStack() as stack:
        try:
            file = _open_natively(path)
            if file is None:
                # HDF5 neither locks a Python file nor compares it with those that it has open.
                file = h5py.File(stack.enter_context(Path(path).open("rb")), "r")
        except OSError as error:
            if is_system_failure(error):
                raise InputError(
                    f"{path} cannot be read: {os.strerror(error.errno or 0)}. Check the path and "
                    "its permissions."
                ) from error
            raise
        yield stack.enter_context(file)


def _open_natively(path: PathLike) -> h5py.File | None:
    # Cluster file systems often cannot lock. But a file that this process has open already must
    # be opened with the same setting, which also shows what has not been flushed yet.
    for locking in (False, "best-effort", True):
        with suppress(OSError):
            return h5py.File(path, "r", locking=locking)
    return None


@contextmanager
def open_stored(path: PathLike) -> Iterator[h5py.File]:
    """Open one of our HDF5 files, refusing one that is damaged or from a later release."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open_to_read(path))
        except OSError as error:
            if "signature not found" in str(error):
                raise InputError(
                    f"{path} cannot be read: it is not an HDF5 file. Name a folder of results; or, "
                    "if copulanet wrote this file, delete it and run the analysis again."
                ) from error
            raise InputError(
                f"{path} cannot be read ({error}). Delete it and run the analysis again."
            ) from error
        version = file.attrs.get("format_version")
        if version is None:
            raise InputError(f"{path} was not written by copulanet. Name a folder of results.")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, and this copulanet reads up to "
                f"{FORMAT_VERSION}. Upgrade copulanet."
            )
        yield file
