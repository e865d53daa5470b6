"""An S3 server on loopback (moto) that holds an ICGC release, and misbehaves on request."""

import gzip
import socket
import threading
import uuid
from collections import defaultdict
from pathlib import Path

import pytest
from moto.core import DEFAULT_ACCOUNT_ID
from moto.moto_server.werkzeug_app import create_backend_app
from moto.s3.models import get_canned_acl, s3_backends
from werkzeug.serving import WSGIRequestHandler, make_server
from werkzeug.wrappers import Request, Response

from copulanet.icgc.download.release import LAYER_FILES, Source

RELEASE = 28
# Written out, so that the tests do not take the layout from the code that they check.
TYPES = {"specimen": "specimen", "protein": "pexp", "mutation": "ssm_open", "rna": "exp_seq"}


class QuietHandler(WSGIRequestHandler):
    def log(self, *arguments):
        pass


class IcgcBucket:
    """`faults[key]` is a script, a step a request; the key of a listing is "".

    A step is an HTTP status, "whole", "drop" (no answer), "cut" (half the promised bytes), "short"
    (half the bytes, with a length to match), "flip" (one wrong byte), "page" (HTML), or "stall"
    (half the bytes, then silence; sets `stalled`).
    """

    def __init__(self):
        self.faults = {}
        self.requests = []
        self.stalled, self.released = threading.Event(), threading.Event()
        self.moto = create_backend_app("s3")
        self.backend = s3_backends[DEFAULT_ACCOUNT_ID]["aws"]
        self.name = f"icgc-{uuid.uuid4().hex[:8]}"
        self.backend.create_bucket(self.name, "us-east-1")
        self.server = make_server("127.0.0.1", 0, self, True, request_handler=QuietHandler)
        self.endpoint = f"http://127.0.0.1:{self.server.server_port}"
        self.source = Source(self.endpoint, self.name, RELEASE, None)

    def put(self, key, content, etag=None):
        # Straight into moto's store: a thousand uploads over HTTP would take seconds.
        stored = self.backend.put_object(self.name, key, content, etag=etag)
        stored.set_acl(get_canned_acl("public-read"))

    def downloads(self):
        """Return the keys asked for since the last call, in order, and forget all requests."""
        keys = [key for key, _ in self.requests if key]
        self.requests.clear()
        return keys

    def __call__(self, environ, start_response):
        request = Request(environ)
        key = request.path.removeprefix(f"/{self.name}").lstrip("/")
        self.requests.append((key, request))
        step = self.faults[key].pop(0) if self.faults.get(key) else "whole"
        if step == "whole":
            return self.moto(environ, start_response)
        if isinstance(step, int):
            return Response(status=step)(environ, start_response)
        if step == "page":
            return Response("<html><p>Please log in</p></html>")(environ, start_response)
        if step == "drop":
            environ["werkzeug.socket"].shutdown(socket.SHUT_RDWR)
            raise ConnectionResetError
        with Response.from_app(self.moto, environ, buffered=True) as response:
            body = response.get_data()
        half = body[: len(body) // 2]
        # Byte 4 is in gzip's time stamp, which no check of gzip's own covers.
        sent = body[:4] + bytes([body[4] ^ 1]) + body[5:] if step == "flip" else half
        start_response("200 OK", [("Content-Length", str(len(half if step == "short" else body)))])
        return self._stall(sent) if step == "stall" else [sent]

    def _stall(self, sent):
        yield sent
        self.stalled.set()
        self.released.wait()


@pytest.fixture
def icgc_bucket(monkeypatch):
    """An empty bucket; `.source`, or `.endpoint` and `.name`, say where it is."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    bucket = IcgcBucket()
    thread = threading.Thread(target=bucket.server.serve_forever, args=(0.01,))
    thread.start()
    yield bucket
    bucket.released.set()
    bucket.server.shutdown()
    thread.join()
    bucket.backend.reset()


def upload_portal_files(bucket, folder, project, parts=2):
    """Upload the project's portal-style files in `folder`, in up to `parts` parts a donor."""
    for layer, name in LAYER_FILES.items():
        path = Path(folder) / name.format(project=project)
        if not path.exists():
            continue
        header, *rows = gzip.decompress(path.read_bytes()).splitlines(keepends=True)
        bucket.put(f"release_{RELEASE}/headers/{TYPES[layer]}.tsv.gz", pack(header))
        column = header.rstrip().split(b"\t").index(b"icgc_donor_id")
        by_donor = defaultdict(list)
        for row in rows:
            by_donor[row.rstrip(b"\r\n").split(b"\t")[column].decode()].append(row)
        for donor, own in by_donor.items():
            prefix = f"release_{RELEASE}/data/{project}/{donor}/{TYPES[layer]}"
            bucket.put(f"{prefix}/_SUCCESS", b"")
            size = -(-len(own) // parts)
            for number, start in enumerate(range(0, len(own), size)):
                content = pack(b"".join(own[start : start + size]))
                bucket.put(f"{prefix}/part-{number:05}.gz", content)


def pack(text):
    return gzip.compress(text, compresslevel=1, mtime=0)
