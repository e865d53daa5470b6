"""Fetch one file over HTTP(S): whole and verified, or not at all."""

import hashlib
import logging
import shutil
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

import requests
import tenacity
from urllib3.exceptions import HTTPError as TransferError

from copulanet.errors import InputError
from copulanet.files import PathLike, atomic

logger = logging.getLogger(__name__)

ATTEMPTS = 5
# A server that was never reached usually means no network, which the user should hear soon.
ATTEMPTS_IF_UNREACHABLE = 2
FIRST_PAUSE_SECONDS = 1.0
CONNECT_SECONDS = 5.0
READ_SECONDS = 60.0
CHUNK_BYTES = 1 << 20
BUSY_STATUSES = (408, 429)


class _Failed(Exception):
    """One attempt failed; `attempts` is how many such a failure deserves in all."""

    def __init__(self, reason: str, attempts: int) -> None:
        super().__init__(reason)
        self.attempts = attempts


def fetch(
    url: str, destination: PathLike, mirror: PathLike | None = None, sha256: str | None = None
) -> None:
    """Put the file at `url` in `destination`.

    With a `mirror` folder, the file is taken from there by the last part of its address, and the
    network is never used.
    """
    name = PurePosixPath(unquote(urlsplit(url).path)).name
    with atomic(destination) as scratch:
        if mirror is None:
            source = url
            _download(url, scratch, name)
        else:
            source = str(Path(mirror) / name)
            _copy(Path(source), scratch, url)
        if sha256:
            _verify(scratch, sha256, source)
    logger.info("Fetched %s from %s.", destination, source)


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
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_Failed),
        stop=_out_of_attempts,
        wait=tenacity.wait_exponential(multiplier=FIRST_PAUSE_SECONDS),
        before_sleep=tenacity.before_sleep_log(logger, logging.INFO),
        reraise=True,
    )
    try:
        retrying(_attempt, url, scratch)
    except _Failed as error:
        raise InputError(
            f"{url} could not be downloaded: {error}. Run the same command again, or fetch that "
            f"file on a machine with a network, put it in a folder as {name}, and name the folder "
            f"in the config key `mirror` (--config mirror=FOLDER)."
        ) from error


def _out_of_attempts(state: tenacity.RetryCallState) -> bool:
    error = state.outcome.exception() if state.outcome else None
    return not isinstance(error, _Failed) or state.attempt_number >= error.attempts


def _attempt(url: str, scratch: Path) -> None:
    with _request(url) as response, scratch.open("wb") as file:
        status = response.status_code
        if status != 200:
            passing = status >= 500 or status in BUSY_STATUSES
            raise _Failed(f"the server answered HTTP {status}", ATTEMPTS if passing else 1)
        # Some servers label a .gz file as gzip-encoded; it must stay the file that was named.
        decode = not urlsplit(url).path.endswith(".gz")
        try:
            # urllib3 raises when the body is shorter than its Content-Length.
            for chunk in response.raw.stream(CHUNK_BYTES, decode_content=decode):
                file.write(chunk)
        except TransferError as error:
            raise _Failed("the transfer broke off", ATTEMPTS) from error


def _request(url: str) -> requests.Response:
    try:
        return requests.get(
            url,
            stream=True,
            timeout=(CONNECT_SECONDS, READ_SECONDS),
            headers={"Accept-Encoding": "identity"},
        )
    except requests.exceptions.SSLError as error:
        raise _Failed(f"no secure connection ({error})", ATTEMPTS_IF_UNREACHABLE) from error
    except requests.ReadTimeout as error:
        raise _Failed("the server did not answer in time", ATTEMPTS) from error
    except requests.ConnectionError as error:
        # requests has one class for both; only a failure to connect wraps an error with a reason.
        if error.args and hasattr(error.args[0], "reason"):
            raise _Failed("the server cannot be reached", ATTEMPTS_IF_UNREACHABLE) from error
        raise _Failed("the server dropped the connection", ATTEMPTS) from error
    except requests.RequestException as error:
        raise _Failed(str(error).rstrip("."), 1) from error


def _verify(path: Path, sha256: str, source: str) -> None:
    with path.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if found != sha256.lower():
        raise InputError(
            f"{source} has the SHA-256 checksum {found}, not {sha256}: it is damaged or another "
            f"version. Fetch it again or, if you mean to use this version, put its checksum in "
            f"the config."
        )
