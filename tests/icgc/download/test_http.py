import gzip
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from copulanet.errors import InputError
from copulanet.icgc.download import retry
from copulanet.icgc.download.http import can_fetch, fetch

BODY = gzip.compress(bytes(range(256)) * 100)
CHECKSUM = hashlib.sha256(BODY).hexdigest()


class Handler(BaseHTTPRequestHandler):
    """Misbehave as the server's `script` says, a step a request, and then serve the file."""

    def do_GET(self):
        self.server.requests += 1
        step = self.server.script.pop(0) if self.server.script else "whole"
        if step == "drop":
            return
        if step == "stall":
            self.server.finished.wait()
            return
        if isinstance(step, int):
            self.send_error(step)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(BODY)))
        if step == "encoded":
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(BODY[:100] if step == "short" else BODY)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script, server.requests, server.finished = [], 0, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/files/genes.gz"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.mark.parametrize("script", [[], [503, 429], ["drop"] * 3, ["short"] * 3, ["stall"]])
def test_passing_failures_are_retried(server, tmp_path, monkeypatch, script):
    monkeypatch.setattr(retry, "READ_SECONDS", 1)
    server.script = list(script)
    fetch(server.url, tmp_path / "new" / "file")
    assert (tmp_path / "new" / "file").read_bytes() == BODY
    assert server.requests == len(script) + 1


@pytest.mark.parametrize(
    ("step", "requests", "reason"),
    [
        (404, 1, "HTTP 404"),
        (500, retry.ATTEMPTS, "HTTP 500"),
        ("short", retry.ATTEMPTS, "broke off"),
    ],
)
def test_lasting_failure_leaves_nothing(server, tmp_path, step, requests, reason):
    server.script = [step] * 10
    with pytest.raises(InputError, match=reason):
        fetch(server.url, tmp_path / "file")
    assert server.requests == requests
    assert not list(tmp_path.iterdir())


def test_only_an_encoding_for_the_transfer_is_undone(server, tmp_path):
    server.script = ["encoded"] * 2
    fetch(server.url, tmp_path / "packed", sha256=CHECKSUM.upper())
    fetch(server.url.removesuffix(".gz"), tmp_path / "plain")
    assert (tmp_path / "plain").read_bytes() == gzip.decompress(BODY)


def test_wrong_checksum_keeps_the_old_file(server, tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(InputError, match=CHECKSUM):
        fetch(server.url, tmp_path / "file", sha256="0" * 64)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_no_network_says_soon_what_to_do(tmp_path, caplog):
    caplog.set_level("INFO", "copulanet")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/genes.gz"
        with pytest.raises(InputError, match=r"cannot be reached.*as genes\.gz.*`mirror`") as error:
            fetch(url, tmp_path / "file")
        assert not can_fetch(url, None)
    assert url in str(error.value)
    assert "scripts/run demo" in str(error.value)
    assert caplog.text.count("Retrying") == retry.ATTEMPTS_IF_UNREACHABLE - 1


def test_address_without_a_scheme(tmp_path):
    with pytest.raises(InputError, match="Invalid URL"):
        fetch("genes.gz", tmp_path / "file")


def test_mirror_never_uses_the_network(server, tmp_path):
    url, destination = f"{server.url}?version=1", tmp_path / "file"
    with pytest.raises(InputError, match=r"genes\.gz cannot be read.*`mirror`"):
        fetch(url, destination, tmp_path, CHECKSUM)
    (tmp_path / "genes.gz").write_bytes(BODY[:-1])
    with pytest.raises(InputError, match="checksum"):
        fetch(url, destination, tmp_path, CHECKSUM)
    (tmp_path / "genes.gz").write_bytes(BODY)
    fetch(url, destination, tmp_path, CHECKSUM)
    assert destination.read_bytes() == BODY
    assert server.requests == 0


@pytest.mark.parametrize(
    ("script", "expected"),
    [([], True), ([503], True), ([404], False), ([503] * 2, False), (["stall"] * 2, False)],
)
def test_probe(server, monkeypatch, script, expected):
    if "stall" in script:
        monkeypatch.setattr(retry, "PROBE_SECONDS", 0.1)
    server.script = list(script)
    assert can_fetch(server.url, None) is expected


def test_probe_of_a_mirror_or_a_bad_address(server, tmp_path):
    assert not can_fetch(server.url, tmp_path)
    (tmp_path / "genes.gz").write_bytes(BODY)
    assert can_fetch(server.url, tmp_path)
    assert server.requests == 0
    assert not can_fetch("genes.gz", None)
    assert not can_fetch("http://[", None)
