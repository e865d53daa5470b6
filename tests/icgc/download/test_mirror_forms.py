"""Mirrors that are a copy of the bucket, or of our own downloads."""

import gzip
import itertools
import os
import re
import shlex
import shutil
import subprocess
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

import pytest
from conftest import ROOT
from icgc_bucket import TYPES, pack

from copulanet.errors import DataWarning, InputError
from copulanet.icgc.download import http
from copulanet.icgc.download.bucket import Bucket
from copulanet.icgc.download.release import Source, can_fetch, fetch_layer

PROJECT = "BRCA-US"
DATA = f"release_28/data/{PROJECT}"


def text(layer, donors=("DO1", "DO2")):
    rows = [f"{donor}\t{PROJECT}\t{TYPES[layer]}{part}\n" for donor in donors for part in (0, 1)]
    return "".join(["icgc_donor_id\tproject_code\tvalue\n", *rows]).encode()


@pytest.fixture
def bucket(icgc_bucket, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for layer, kind in TYPES.items():
        header, *rows = text(layer).splitlines()
        icgc_bucket.put(f"release_28/headers/{kind}.tsv.gz", pack(header))
        for at, row in enumerate(rows):
            icgc_bucket.put(f"{DATA}/DO{at // 2 + 1}/{kind}/part-{at % 2:05}.gz", pack(row))
        icgc_bucket.put(f"{DATA}/DO1/{kind}/_SUCCESS", b"")
    icgc_bucket.put(f"{DATA}/DO1/meth_array/part-00000.gz", pack(b"large and not needed"))
    return icgc_bucket


def like_aws(words):
    """What `aws s3 cp --recursive` does, for machines without it."""
    assert {"--recursive", "--no-sign-request"} <= set(words)
    name, prefix = words[3].removeprefix("s3://").split("/", 1)
    filters = [(a, b) for a, b in itertools.pairwise(words) if a.endswith("clude")]
    with closing(Bucket(words[words.index("--endpoint-url") + 1], name)) as remote:
        for entry in remote.entries(prefix):
            key = entry.key.removeprefix(prefix)
            if [flag for flag, pattern in filters if fnmatch(key, pattern)][-1:] != ["--exclude"]:
                Path(words[4], key).parent.mkdir(parents=True, exist_ok=True)
                remote.save(entry.key, Path(words[4], key))


def real_aws(words):
    if not shutil.which("aws") or subprocess.run(["aws", "--version"]).returncode:
        pytest.skip("the AWS CLI is not installed")
    alone = {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    own = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    subprocess.run(words, env=own | alone, check=True)


def follow(message, run=like_aws):
    commands = re.findall(r"^aws s3 cp .*", str(message), re.MULTILINE)
    assert commands
    for words in map(shlex.split, commands):
        assert words[words.index("--endpoint-url") + 1].startswith("http://127.0.0.1:")
        run(words)


def fetch(bucket, mirror, layer="rna", donors=None, out="out"):
    source = replace(bucket.source, mirror=mirror)
    file, manifest = Path(out, f"{layer}.tsv.gz"), Path(out, f"{layer}.manifest.tsv")
    fetch_layer(source, PROJECT, layer, file, manifest, donors)
    return gzip.decompress(file.read_bytes())


def fill(bucket, headers="m/release_28/headers", data=f"m/{DATA}"):
    follow(bucket.source.copy_command("release_28/headers/", headers))
    follow(bucket.source.copy_command(f"{DATA}/", data))


def assert_complete(bucket, mirror):
    bucket.requests.clear()
    for layer in TYPES:
        assert can_fetch(replace(bucket.source, mirror=mirror), PROJECT, layer)
        assert fetch(bucket, mirror, layer) == text(layer)
    assert not bucket.requests


@pytest.mark.parametrize("run", [like_aws, pytest.param(real_aws, marks=pytest.mark.slow)])
def test_the_remedy_for_a_failed_download_works(bucket, run):
    bucket.faults[""] = [403]
    with pytest.raises(InputError, match="mirror=icgc-mirror") as caught:
        fetch(bucket, None)
    follow(caught.value, run)
    assert_complete(bucket, "icgc-mirror")
    assert not list(Path("icgc-mirror").rglob("meth_array"))


def test_the_manual_gives_the_same_commands():
    manual = (ROOT / "docs/icgc.md").read_text().replace("\\\n", "")
    source = Source("https://object.genomeinformatics.org", "icgc25k-open", 28)
    found = [" ".join(line.split()) for line in manual.splitlines() if line.startswith("aws ")]
    assert found == list(source.copy_commands(PROJECT, Path("icgc-mirror")))


def test_the_remedy_for_an_empty_mirror_works(bucket):
    Path("my $mirror's").mkdir()
    with pytest.raises(InputError, match="no ICGC files") as caught:
        fetch(bucket, "my $mirror's")
    follow(caught.value)
    assert_complete(bucket, "my $mirror's")


@pytest.mark.parametrize(
    ("headers", "data", "mirror"),
    [
        ("m/a/icgc25k-open/release_28/headers", f"m/a/icgc25k-open/{DATA}", "m"),
        ("release_28/headers", DATA, "release_28"),
        ("release_28/headers", DATA, "release_28/data"),
        ("release_28/headers", DATA, DATA),
        ("m/headers", f"m/{PROJECT}", "m"),
        ("m/headers", "m/breast", "m"),
        ("m/columns", f"m/{PROJECT}", "m"),
        ("m/headers", "m", "m"),
        ("m", "m", "m"),
        (PROJECT, PROJECT, PROJECT),
    ],
)
@pytest.mark.slow
def test_the_tree_at_any_depth(bucket, headers, data, mirror):
    fill(bucket, headers, data)
    assert_complete(bucket, mirror)
    assert fetch(bucket, mirror, donors=["DO2", "DO9"]) == text("rna", ["DO2"])


def test_another_project_or_release_is_not_taken(bucket):
    fill(bucket, "m/headers", "m")
    assert not can_fetch(replace(bucket.source, mirror="m"), "THCA-US", "rna")
    fill(bucket, "old/release_27/headers", f"old/release_27/data/{PROJECT}")
    with pytest.raises(InputError, match="another release"):
        fetch(bucket, "old")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda part: part.write_bytes(part.read_bytes()[:-4]), "truncated"),
        (lambda part: part.rename(f"{part}.6eF3aB01"), "broke off"),
        (lambda part: shutil.rmtree("m/release_28/headers"), "no column names"),
    ],
)
def test_an_incomplete_copy_is_refused_and_mended(bucket, spoil, words):
    fill(bucket)
    spoil(Path(f"m/{DATA}/DO2/exp_seq/part-00001.gz"))
    with pytest.raises(InputError, match=words) as caught:
        fetch(bucket, "m")
    follow(caught.value)
    assert_complete(bucket, "m")


@pytest.mark.parametrize("depth", range(1, 6))
def test_our_own_downloads(bucket, depth):
    own = Path("copy/resources/icgc/release_28", PROJECT)
    for layer in TYPES:
        fetch(bucket, None, layer, out=own)
    assert_complete(bucket, str(Path(*own.parts[:depth])))


def test_a_download_for_some_donors_does_not_pass_for_all(bucket):
    fetch(bucket, None, donors=["DO1"], out="first")
    assert fetch(bucket, "first", donors=["DO1", "DO9"], out="second") == text("rna", ["DO1"])
    for mirror, donors in [("first", None), ("first", ["DO2"]), ("second", None)]:
        with pytest.raises(InputError, match=r"lacks donors.*DO2"):
            fetch(bucket, mirror, donors=donors)
    Path("first/rna.manifest.tsv").unlink()
    with pytest.warns(DataWarning, match="may hold only"):
        fetch(bucket, "first")


@pytest.mark.parametrize("place", ["paper/data.csv", "ensembl/genes.gtf.gz"])
def test_the_other_downloads_under_resources(tmp_path, place):
    path = tmp_path / "resources" / place
    path.parent.mkdir(parents=True)
    path.write_text("content")
    for mirror in (tmp_path, tmp_path / "resources"):
        assert http.can_fetch(f"http://127.0.0.1/{path.name}", mirror)
        http.fetch(f"http://127.0.0.1/{path.name}", tmp_path / "taken", mirror)
        assert (tmp_path / "taken").read_text() == "content"
