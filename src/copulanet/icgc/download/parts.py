"""Keep verified copies of a bucket's gzip objects in a folder, and join them into one file."""

import gzip
import hashlib
import logging
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from copulanet.files import atomic
from copulanet.icgc.download.bucket import Bucket, Entry
from copulanet.icgc.download.integrity import Damaged, check_gzip, digest
from copulanet.icgc.download.retry import CHUNK_BYTES, Failed, persist

logger = logging.getLogger(__name__)

PROGRESS_LINES = 10


class Part(NamedTuple):
    entry: Entry
    path: Path
    sha256: str
    lacks_newline: bool


def collect(
    bucket: Bucket, entries: Sequence[Entry], folder: Path, transfers: int, label: str
) -> list[Part]:
    """Return a part an entry, in order, fetching those that `folder` does not hold intact."""
    total = sum(entry.size for entry in entries)
    lines = 0
    pool = ThreadPoolExecutor(transfers)
    try:
        futures = [pool.submit(_obtain, bucket, entry, folder) for entry in entries]
        # With no terminal the bar is off, and the log's few lines are all there is.
        with tqdm(desc=label, total=total, unit="B", unit_scale=True, disable=None) as bar:
            for done, future in enumerate(as_completed(futures), 1):
                bar.update(future.result().entry.size)
                if (due := PROGRESS_LINES * done // len(entries)) > lines:
                    lines = due
                    logger.info("%s: %d of %d parts.", label, done, len(entries))
    finally:
        pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def join(parts: Sequence[Part], destination: Path) -> None:
    """Concatenate gzip members, so that nothing is compressed again."""
    _remove_leftovers(destination)
    with atomic(destination) as scratch, scratch.open("wb") as whole:
        for part in parts:
            with part.path.open("rb") as file:
                shutil.copyfileobj(file, whole, CHUNK_BYTES)
            if part.lacks_newline:
                whole.write(gzip.compress(b"\n", mtime=0))


def _obtain(bucket: Bucket, entry: Entry, folder: Path) -> Part:
    # Named by a hash: a replaced object gets a new name, and no key is trusted as a path.
    name = hashlib.sha256(f"{entry.key} {entry.etag}".encode()).hexdigest()[:32]
    path = folder / name[:2] / f"{name}.gz"

    def checked(copy: Path) -> Part:
        if (size := copy.stat().st_size) != entry.size:
            raise Damaged(f"it has {size} bytes, not the {entry.size} that are listed")
        if entry.md5 and digest(copy, "md5") != entry.md5:
            raise Damaged("its MD5 checksum is not the one listed")
        return Part(entry, path, digest(copy), check_gzip(copy) not in (b"", b"\n"))

    def attempt() -> Part:
        with atomic(path) as scratch:
            bucket.save(entry.key, scratch)
            try:
                return checked(scratch)
            except Damaged as error:
                raise Failed(str(error)) from error

    if path.exists():
        try:
            return checked(path)
        except Damaged as error:
            logger.info("Fetching %s again, since the copy is damaged: %s.", entry.key, error)
    _remove_leftovers(path)
    try:
        return persist(attempt)
    except Failed as error:
        raise Failed(f"{entry.key}: {error}") from error


def _remove_leftovers(path: Path) -> None:
    """Delete the scratch files of a run that was killed."""
    for leftover in path.parent.glob(".*.partial.*"):
        if leftover.name.endswith(f".partial.{path.name}"):
            leftover.unlink(missing_ok=True)
