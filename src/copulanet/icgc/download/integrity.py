"""Checks that a file is whole."""

import gzip
import hashlib
import zlib
from pathlib import Path

from copulanet.icgc.download.retry import CHUNK_BYTES


class Damaged(Exception):
    """The file is not what it should be; the message says how."""


def digest(path: Path, algorithm: str = "sha256") -> str:
    with path.open("rb") as file:
        # Machines in FIPS mode refuse MD5 unless told that it only detects accidents.
        found = hashlib.file_digest(file, lambda: hashlib.new(algorithm, usedforsecurity=False))
    return found.hexdigest()


def check_gzip(path: Path) -> bytes:
    """Read a gzip file to its end, and return the last byte of its text, if it has any."""
    if path.stat().st_size == 0:
        raise Damaged("it is empty")
    last = b""
    try:
        with gzip.open(path) as text:
            while chunk := text.read(CHUNK_BYTES):
                last = chunk[-1:]
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise Damaged(f"it is a corrupt or truncated gzip file ({error})") from error
    return last
