import gzip
import hashlib
import io
import socket
import subprocess
import sys
from dataclasses import replace

import botocore.credentials
import pytest
from icgc_bucket import pack, upload_portal_files

from copulanet.errors import InputError
from copulanet.files import read_table
from copulanet.icgc.download import retry
from copulanet.icgc.download.release import can_fetch, fetch_layer

HEADER_KEY = "release_28/headers/exp_seq.tsv.gz"
HEADER = b"icgc_donor_id\tgene_id\n"
DONORS = ["DO1", "DO2", "DO3"]


def key(donor, number=0):
    return f"release_28/data/TEST-US/{donor}/exp_seq/part-{number:05}.gz"


def text(donors=DONORS):
    return HEADER + "".join(f"{d}\tG{gene}\n" for d in donors for gene in range(4)).encode()


@pytest.fixture
def bucket(icgc_bucket, tmp_path):
    (tmp_path / "exp_seq.TEST-US.tsv.gz").write_bytes(pack(text()))
    upload_portal_files(icgc_bucket, tmp_path, "TEST-US")
    return icgc_bucket


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def fetch(source, out, project="TEST-US", layer="rna", **options):
    fetch_layer(source, project, layer, out / "rna.tsv.gz", out / "manifest.tsv", **options)
    return gzip.decompress((out / "rna.tsv.gz").read_bytes())


def test_file_and_manifest(bucket, out, capsys):
    assert fetch(bucket.source, out) == text()
    manifest = read_table(out / "manifest.tsv")
    assert list(manifest.source) == [HEADER_KEY] + [key(d, n) for d in DONORS for n in (0, 1)]
    assert list(manifest.donor.fillna("")) == ["", *sorted(DONORS * 2)]
    for row in manifest.itertuples():
        content = bucket.backend.get_object(bucket.name, row.source).value
        assert (row.bytes, row.sha256) == (len(content), hashlib.sha256(content).hexdigest())
    assert capsys.readouterr().err == ""


def test_terminal_gets_a_progress_bar(bucket, out, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    fetch(bucket.source, out)
    assert "TEST-US rna: 100%" in sys.stderr.getvalue()


def test_long_listing_with_other_keys_and_a_failing_page(bucket, out):
    for number in range(1100):
        bucket.put(f"release_28/data/TEST-US/DO2/pexp/part-{number:05}.gz", b"other")
    bucket.put("release_28/data/TEST-US/DO1/exp_seq/.part-00000.gz.crc", b"other")
    bucket.put("release_28/data/TEST-US2/DO1/exp_seq/part-00000.gz", b"other")
    bucket.faults[""] = ["whole", 503, "cut", "drop"]
    assert fetch(bucket.source, out) == text()
    assert sum("continuation-token" in request.args for _, request in bucket.requests) == 4


def test_missing_final_newlines_and_an_empty_part(bucket, out):
    bucket.put(HEADER_KEY, pack(HEADER.rstrip()))
    bucket.put(key("DO1"), pack(b"DO1\tG0\nDO1\tG1"))
    bucket.put(key("DO1", 17), pack(b""))
    assert fetch(bucket.source, out) == text()


@pytest.mark.parametrize("fault", [503, "drop", "cut", "short", "flip", "stall"])
def test_passing_failures_are_retried(bucket, out, monkeypatch, fault):
    if fault == "stall":
        monkeypatch.setattr(retry, "READ_SECONDS", 1)
    bucket.faults[key("DO2")] = [fault]
    assert fetch(bucket.source, out) == text()
    assert bucket.downloads().count(key("DO2")) == 2


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (503, "HTTP 503"),
        (403, "HTTP 403"),
        ("cut", "broke off"),
        ("short", "bytes"),
        ("flip", "MD5"),
    ],
)
def test_lasting_failure_keeps_only_good_parts(bucket, out, fault, reason):
    bucket.faults[key("DO3", 1)] = [fault] * 10
    with pytest.raises(InputError, match=f"{key('DO3', 1)}: .*{reason}"):
        fetch(bucket.source, out, transfers=1)
    assert bucket.downloads().count(key("DO3", 1)) == (1 if fault == 403 else retry.ATTEMPTS)
    assert [path.name for path in out.iterdir()] == ["parts"]
    bucket.faults.clear()
    assert fetch(bucket.source, out) == text()
    assert bucket.downloads() == [key("DO3", 1)]


@pytest.mark.parametrize("content", [pack(b"DO2\tG0\n")[:-3], b"DO2\tG0\n", b""])
def test_part_that_is_corrupt_in_the_bucket(bucket, out, content):
    bucket.put(key("DO2"), content)
    with pytest.raises(InputError, match=f"{key('DO2')}: it is (a corrupt|empty)"):
        fetch(bucket.source, out)


def test_replaced_object_whose_etag_is_no_md5(bucket, out):
    for version in "12":
        bucket.put(key("DO1"), pack(f"DO1\tV{version}\n".encode()), etag=f"{version * 32}-2")
        assert f"V{version}".encode() in fetch(bucket.source, out)


def test_changed_donors_fetch_only_what_is_new(bucket, out):
    assert fetch(bucket.source, out, donors=[]) == HEADER
    assert fetch(bucket.source, out, donors=["DO1", "DO2", "DO9"]) == text(["DO1", "DO2"])
    bucket.downloads()
    assert fetch(bucket.source, out, donors=["DO3", "DO2"]) == text(["DO2", "DO3"])
    assert sorted(bucket.downloads()) == [key("DO3"), key("DO3", 1)]


def test_damaged_copy_is_fetched_again(bucket, out):
    fetch(bucket.source, out)
    bucket.downloads()
    copy = min((out / "parts").rglob("*.gz"))
    copy.write_bytes(bytes(copy.stat().st_size))
    assert fetch(bucket.source, out) == text()
    assert len(bucket.downloads()) == 1


def test_restart_after_a_kill(bucket, out):
    bucket.faults[key("DO2", 1)] = ["stall"]
    program = (
        "from copulanet.icgc.download.release import Source, fetch_layer\n"
        f"fetch_layer({bucket.source!r}, 'TEST-US', 'rna', 'rna.tsv.gz', 'manifest.tsv', None, 1)"
    )
    out.mkdir()
    with subprocess.Popen([sys.executable, "-c", program], cwd=out) as process:
        stalled = bucket.stalled.wait(60)
        process.kill()
    assert stalled
    assert [path.name for path in out.iterdir()] == ["parts"]
    (out / ".0123abcd.partial.rna.tsv.gz").touch()
    bucket.downloads()
    assert fetch(bucket.source, out) == text()
    assert sorted(bucket.downloads()) == [key("DO2", 1), key("DO3"), key("DO3", 1)]
    assert not list(out.rglob("*.partial.*"))


def test_aws_settings_are_ignored(bucket, out, tmp_path, monkeypatch):
    (tmp_path / "broken").write_text("[not a config")
    for name in ("CONFIG_FILE", "SHARED_CREDENTIALS_FILE", "CA_BUNDLE"):
        monkeypatch.setenv(f"AWS_{name}", str(tmp_path / "broken"))
    for name in ("PROFILE", "DEFAULTS_MODE", "RETRY_MODE", "MAX_ATTEMPTS", "ACCESS_KEY_ID"):
        monkeypatch.setenv(f"AWS_{name}", "no such thing")
    for name in ("USE_FIPS_ENDPOINT", "USE_DUALSTACK_ENDPOINT"):
        monkeypatch.setenv(f"AWS_{name}", "true")
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"{bucket.endpoint}/elsewhere")
    # The resolver is what would read keys and ask for instance metadata.
    monkeypatch.delattr(botocore.credentials, "create_credential_resolver")
    assert fetch(bucket.source, out) == text()
    assert not any("Authorization" in request.headers for _, request in bucket.requests)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"project": "TEST"}, "no project TEST in .*: TEST-US"),
        ({}, {"layer": "protein"}, "TEST-US has no protein data .*only exp_seq"),
        ({}, {"layer": "methylation"}, "no layer 'methylation'"),
        ({}, {"transfers": 0}, "1 or more"),
        ({"release": 99}, {}, "nothing under release_99/data/"),
        ({"bucket": "absent"}, {}, "HTTP 404 .NoSuchBucket"),
        ({"bucket": "a b"}, {}, "not a valid bucket name"),
        ({"endpoint": "no address"}, {}, "not an http"),
    ],
)
def test_wrong_request(bucket, out, changes, options, message):
    source = replace(bucket.source, **changes)
    with pytest.raises(InputError, match=message):
        fetch(source, out, **options)
    assert not changes or not can_fetch(source, "TEST-US", "rna")


def test_missing_header(bucket, out):
    bucket.put("release_28/data/TEST-US/DO1/pexp/part-00000.gz", pack(b"DO1\n"))
    with pytest.raises(InputError, match=r"headers/pexp\.tsv\.gz, which names the columns"):
        fetch(bucket.source, out, layer="protein")


def test_login_page_is_not_an_empty_bucket(bucket, out):
    bucket.faults[""] = ["page"] * 10
    with pytest.raises(InputError, match="not an S3 listing"):
        fetch(bucket.source, out)


def test_no_network_says_soon_what_to_do(bucket, out, caplog):
    caplog.set_level("INFO", "copulanet")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        source = replace(bucket.source, endpoint=f"http://127.0.0.1:{deaf.getsockname()[1]}")
        assert not can_fetch(source, "TEST-US", "rna")
        advice = r"cannot be reached.*\n(aws s3 cp .*\n){2}.*`mirror`.*scripts/run demo"
        with pytest.raises(InputError, match=advice):
            fetch(source, out)
    assert caplog.text.count("Retrying") == retry.ATTEMPTS_IF_UNREACHABLE - 1


def test_probe(bucket):
    bucket.faults[""] = [503]
    assert can_fetch(bucket.source, "TEST-US", "rna")
    assert not can_fetch(bucket.source, "TEST", "rna")
    assert not bucket.downloads()


def test_import_is_light():
    program = (
        "import sys, copulanet; before = set(sys.modules); import copulanet.icgc.download.release\n"
        "assert not {'boto3', 'botocore', 'pandas'} & (set(sys.modules) - before)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
