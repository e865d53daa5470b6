"""Fetch one file over HTTP(S): whole and verified, or not at all."""

import logging
import os
import shutil
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

import requests
from urllib3.exceptions import HTTPError as TransferError

from copulanet.errors import InputError
from copulanet.files import PathLike, atomic
from copulanet.icgc.download import retry, search
from copulanet.icgc.download.integrity import digest
from copulanet.icgc.download.retry import (
    CHUNK_BYTES,
    DEMO_HINT,
    Failed,
    Refused,
    Unreachable,
    persist,
)

logger = logging.getLogger(__name__)

# Where the workflow keeps these downloads, under resources/.
OWN_FOLDERS = ("paper", "ensembl")


def fetch(
    url: str, destination: PathLike, mirror: PathLike | None = None, sha256: str | None = None
) -> None:
    """Put the file at `url` in `destination`.

    With a `mirror` folder, the file is taken from there by the last part of its address, and the
    network is never used.
    """
    name = _file_name(url)
    with atomic(destination) as scratch:
        if mirror is None:
            source = url
            _download(url, scratch, name)
        else:
            source = str(_in_mirror(Path(mirror), name))
            _copy(Path(source), scratch, url)
        if sha256:
            _verify(scratch, sha256, source)
    logger.info("Fetched %s from %s.", destination, source)


def can_fetch(url: str, mirror: PathLike | None = None) -> bool:
    """Say quickly, and without raising, whether `fetch` would find the file."""
    try:
        if mirror is not None:
            path = _in_mirror(Path(mirror), _file_name(url))
            return path.is_file() and os.access(path, os.R_OK)
        # Not HEAD, which some servers refuse. The body is never read.
        persist(lambda: _request(url, retry.PROBE_SECONDS, retry.PROBE_SECONDS).close(), probe=True)
    except (Failed, OSError, ValueError) as error:
        logger.info("%s is not available: %s.", url, error)
        return False
    return True


def _file_name(url: str) -> str:
    return PurePosixPath(unquote(urlsplit(url).path)).name


def _in_mirror(mirror: Path, name: str) -> Path:
    """Where the file is, or else where it should be put."""
    for level in search.levels(mirror):
        for folder in level:
            if (folder == mirror or folder.name in OWN_FOLDERS) and os.path.lexists(folder / name):
                return folder / name
    return mirror / name


def _copy(source: Path, scratch: Path, url: str) -> None:
    try:
        stream = source.open("rb")
    except OSError as error:
        raise InputError(
            f"{source} cannot be read from the mirror folder ({error.strerror}). Download {url} "
            f"to that place, or correct the config key `mirror`."
        ) from error
    with stream, scratch.open("wb") as copy:
        shutil.copyfileobj(stream, copy, CHUNK_BYTES)


def _download(url: str, scratch: Path, name: str) -> None:
    try:
        persist(lambda: _attempt(url, scratch))
    except Failed as error:
        raise InputError(
            f"{url} could not be downloaded: {error}. Run the same command again, or fetch that "
            f"file on a machine with a network, put it in a folder as {name}, and name the folder "
            f"in the config key `mirror` (--config mirror=FOLDER). {DEMO_HINT}"
        ) from error


def _attempt(url: str, scratch: Path) -> None:
    response = _request(url, retry.CONNECT_SECONDS, retry.READ_SECONDS)
    with response, scratch.open("wb") as file:
        # Some servers label a .gz file as gzip-encoded; it must stay the file that was named.
        decode = not urlsplit(url).path.endswith(".gz")
        try:
            # urllib3 raises when the body is shorter than its Content-Length.
            for chunk in response.raw.stream(CHUNK_BYTES, decode_content=decode):
                file.write(chunk)
        except TransferError as error:
            raise Failed("the transfer broke off") from error


def _request(url: str, connect_seconds: float, read_seconds: float) -> requests.Response:
    try:
        response = requests.get(
            url,
            stream=True,
            timeout=(connect_seconds, read_seconds),
            headers={"Accept-Encoding": "identity"},
        )
    except requests.exceptions.SSLError as error:
        raise Unreachable(f"no secure connection ({error})") from error
    except requests.ReadTimeout as error:
        raise Failed("the server did not answer in time") from error
    except requests.ConnectionError as error:
        # requests has one class for both; only a failure to connect wraps an error with a reason.
        if error.args and hasattr(error.args[0], "reason"):
            raise Unreachable() from error
        raise Failed("the server dropped the connection") from error
    except requests.RequestException as error:
        raise Failed(str(error).rstrip("."), attempts=1) from error
    if response.status_code != 200:
        response.close()
        raise Refused(response.status_code)
    return response


def _verify(path: Path, sha256: str, source: str) -> None:
    found = digest(path)
    if found != sha256.lower():
        raise InputError(
            f"{source} has the SHA-256 checksum {found}, not {sha256}: it is damaged or another "
            f"version. Fetch it again or, if you mean to use this version, put its checksum in "
            f"the config."
        )
