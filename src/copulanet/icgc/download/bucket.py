"""Anonymous, read-only access to an S3 bucket. Each failure is a `retry.Failed`."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import boto3
import botocore.session
from botocore import UNSIGNED, exceptions
from botocore.config import Config
from botocore.parsers import ResponseParserError
from urllib3.exceptions import HTTPError as TransferError

from copulanet.icgc.download import retry
from copulanet.icgc.download.retry import CHUNK_BYTES, Failed, Refused, Unreachable, persist


class Entry(NamedTuple):
    key: str
    size: int
    etag: str

    @property
    def md5(self) -> str | None:
        """The ETag where it is an MD5; that of an object uploaded in pieces is not."""
        return self.etag.lower() if re.fullmatch(r"[0-9a-fA-F]{32}", self.etag) else None


class Bucket:
    """One client, which `transfers` threads may share. A `probe` gives up sooner."""

    def __init__(self, endpoint: str, name: str, transfers: int = 1, probe: bool = False) -> None:
        self.name = name
        self._probe = probe
        self._reached = False
        config = Config(
            signature_version=UNSIGNED,
            s3={"addressing_style": "path"},
            connect_timeout=retry.PROBE_SECONDS if probe else retry.CONNECT_SECONDS,
            read_timeout=retry.PROBE_SECONDS if probe else retry.READ_SECONDS,
            # botocore's retries would multiply ours, and do not cover a body that breaks off.
            retries={"total_max_attempts": 1},
            max_pool_connections=transfers,
        )
        try:
            self._client = _bare_session().client(
                "s3", endpoint_url=endpoint, region_name="us-east-1", config=config
            )
        except ValueError as error:
            raise Failed("the endpoint is not an http(s) address", attempts=1) from error

    def close(self) -> None:
        self._client.close()

    def holds(self, prefix: str) -> bool:
        return bool(self._page(Prefix=prefix, MaxKeys=1).get("Contents"))

    def entries(self, prefix: str) -> Iterator[Entry]:
        for page in self._pages(Prefix=prefix):
            for item in page.get("Contents", []):
                yield Entry(item["Key"], item["Size"], item.get("ETag", "").strip('"'))

    def folders(self, prefix: str) -> list[str]:
        return [
            item["Prefix"].removeprefix(prefix).rstrip("/")
            for page in self._pages(Prefix=prefix, Delimiter="/")
            for item in page.get("CommonPrefixes", [])
        ]

    def save(self, key: str, path: Path) -> None:
        """Make one attempt: the caller retries, as only it can tell whether the content is good."""
        with self._translated():
            body = self._client.get_object(Bucket=self.name, Key=key)["Body"]
            with body, path.open("wb") as file:
                while chunk := body.read(CHUNK_BYTES):
                    file.write(chunk)

    def _pages(self, **query: Any) -> Iterator[dict[str, Any]]:
        # Not boto3's paginator, which cannot go on from a page that failed.
        while True:
            page = self._page(**query)
            yield page
            if not page["IsTruncated"]:
                return
            if not page.get("NextContinuationToken"):
                raise Failed("the server does not say where its listing continues")
            query["ContinuationToken"] = page["NextContinuationToken"]

    def _page(self, **query: Any) -> dict[str, Any]:
        def attempt() -> dict[str, Any]:
            with self._translated():
                page = self._client.list_objects_v2(Bucket=self.name, **query)
            # A proxy's login page would otherwise pass for an empty bucket.
            if "IsTruncated" not in page:
                raise Failed("the answer is not an S3 listing")
            return page

        return persist(attempt, self._probe)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except exceptions.ClientError as error:
            status = error.response["ResponseMetadata"]["HTTPStatusCode"]
            raise Refused(status, error.response.get("Error", {}).get("Code") or "") from error
        except exceptions.ConnectionError as error:
            # A server that has answered before is likely to come back.
            if self._reached:
                raise Failed("the connection was lost") from error
            if isinstance(error, exceptions.SSLError):
                raise Unreachable(f"no secure connection ({error})") from error
            raise Unreachable() from error
        except exceptions.ParamValidationError as error:
            raise Failed("that is not a valid bucket name", attempts=1) from error
        except ResponseParserError as error:
            raise Failed("the answer is not an S3 listing") from error
        except exceptions.ReadTimeoutError as error:
            raise Failed("the server did not answer in time") from error
        except (exceptions.BotoCoreError, TransferError) as error:
            raise Failed("the transfer broke off") from error
        self._reached = True


def _bare_session() -> boto3.Session:
    """Make a session that ignores AWS_* and ~/.aws, which describe the user's own accounts."""
    settings = {
        name: (None, None, os.devnull if name.endswith("_file") else default, convert)
        for name, (_, _, default, convert) in botocore.session.Session.SESSION_VARIABLES.items()
    }
    return boto3.Session(botocore_session=botocore.session.Session(settings))
