import gzip
import hashlib

import pytest

from copulanet.errors import InputError
from copulanet.files import read_table
from copulanet.icgc.download.release import Source, can_fetch, fetch_layer

TEXT = b"icgc_donor_id\tgene_name\n" + b"DO1\tACACA\n" * 100
PACKED = gzip.compress(TEXT, mtime=0)
STEM = "protein_expression.TEST-US"


@pytest.fixture
def mirror(tmp_path):
    (tmp_path / "mirror").mkdir()
    return tmp_path / "mirror"


def source(mirror):
    # Any use of the bucket would fail on this endpoint.
    return Source("no address", "none", 28, str(mirror))


def fetch(mirror, project="TEST-US"):
    out = mirror.parent / "out"
    fetch_layer(source(mirror), project, "protein", out / "file.gz", out / "manifest.tsv", ["DO2"])
    return gzip.decompress((out / "file.gz").read_bytes()), read_table(out / "manifest.tsv")


@pytest.mark.parametrize("ending", [".tsv.gz", ".tsv", ".release18.tsv.gz", ".release18.tsv"])
def test_accepted_names(mirror, ending):
    path, content = mirror / f"{STEM}{ending}", PACKED if ending.endswith(".gz") else TEXT
    path.write_bytes(content)
    assert can_fetch(source(mirror), "TEST-US", "protein")
    text, manifest = fetch(mirror)
    assert text == TEXT
    expected = [str(path), len(content), hashlib.sha256(content).hexdigest()]
    assert manifest[["source", "bytes", "sha256"]].to_numpy().tolist() == [expected]


def test_several_releases_need_the_exact_name(mirror):
    for release in (18, 28):
        (mirror / f"{STEM}.release{release}.tsv.gz").touch()
    with pytest.raises(InputError, match=r"several files.*release18.*release28"):
        fetch(mirror)
    (mirror / f"{STEM}.tsv").write_bytes(TEXT)
    assert fetch(mirror)[0] == TEXT


@pytest.mark.parametrize(
    "content",
    [
        PACKED[:-5],
        PACKED[:20] + bytes(8) + PACKED[28:],
        PACKED + b"x",
        TEXT,
        b"",
        gzip.compress(b""),
    ],
    ids=["truncated", "overwritten", "trailing", "plain", "no bytes", "no text"],
)
def test_corrupt_gzip(mirror, content):
    (mirror / f"{STEM}.tsv.gz").write_bytes(content)
    with pytest.raises(InputError, match=rf"{STEM}\.tsv\.gz cannot be used.*(corrupt|empty)"):
        fetch(mirror)
    assert not list((mirror.parent / "out").iterdir())


@pytest.mark.parametrize(
    ("present", "message"),
    [
        ("exp_seq.TEST-US.tsv.gz", "no protein data for TEST-US"),
        (f"{STEM}2.tsv.gz", "no project TEST-US, only TEST-US2"),
        (f"{STEM}.DO555.tsv.gz", "no ICGC files"),
    ],
)
def test_missing_file(mirror, present, message):
    (mirror / present).write_bytes(PACKED)
    assert not can_fetch(source(mirror), "TEST-US", "protein")
    with pytest.raises(InputError, match=rf"{STEM}\.tsv\.gz is missing.*{message}.*`mirror`"):
        fetch(mirror)


def test_missing_folder(tmp_path):
    assert not can_fetch(source(tmp_path / "absent"), "TEST-US", "protein")
    with pytest.raises(InputError, match=r"absent cannot be read.*`mirror`"):
        fetch(tmp_path / "absent")
