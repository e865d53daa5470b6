"""A healthy file is never called damaged."""

import errno
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import copulanet
from copulanet.hdf5 import open_stored
from copulanet.read.formats.dispatch import read_sheet

VALUES = np.arange(6.0).reshape(3, 2)


@pytest.fixture
def stored(tmp_path):
    return shutil.copyfile(ROOT / "tests/data/format-1/estimate.h5", tmp_path / "estimate.h5")


@pytest.fixture
def h5ad(tmp_path):
    frame = pd.DataFrame(
        VALUES, pd.Index(list("abc"), dtype=object), pd.Index(list("xy"), dtype=object)
    )
    anndata.AnnData(frame).write_h5ad(tmp_path / "rna.h5ad")
    return tmp_path / "rna.h5ad"


@contextmanager
def held_by_another_process(path, opening):
    code = f"import h5py, sys; file = h5py.File(sys.argv[1], {opening}); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as other:
        assert other.stdout.readline()
        try:
            yield
        finally:
            other.communicate(b"\n")


@pytest.mark.parametrize("mode", ["r", "r+", "a"])
@pytest.mark.parametrize("options", [{}, {"locking": True}, {"locking": False}, {"driver": "core"}])
def test_files_that_this_process_has_open(stored, h5ad, mode, options):
    expected = copulanet.load(stored).rho
    with h5py.File(stored, mode, **options) as one, h5py.File(h5ad, mode, **options) as other:
        if mode != "r":
            one["mine"] = other["mine"] = np.arange(1000)
        pd.testing.assert_frame_equal(copulanet.load(stored).rho, expected)
        np.testing.assert_array_equal(read_sheet(h5ad).numbers, VALUES)
        assert one["rho"].shape == expected.shape
        assert other["X"][2, 1] == 5


def test_a_file_open_in_swmr_mode(stored):
    with h5py.File(stored, "r", swmr=True) as file:
        assert copulanet.load(stored).rho.shape == file["rho"].shape


def read_where_the_site_forces_locking(path):
    code = "import sys, copulanet.hdf5 as h\nwith h.open_to_read(sys.argv[1]) as f: print(list(f))"
    forced = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    command = [sys.executable, "-c", code, path]
    return subprocess.run(command, env=forced, capture_output=True, text=True)


def test_a_lock_that_fails(h5ad):
    with held_by_another_process(h5ad, "'r+'"):
        np.testing.assert_array_equal(read_sheet(h5ad).numbers, VALUES)
        assert "'X'" in read_where_the_site_forces_locking(h5ad).stdout


@pytest.mark.parametrize("code", [errno.EACCES, errno.EIO, errno.EMFILE])
def test_a_failure_of_the_system_is_named(stored, h5ad, monkeypatch, code):
    # Simulated, since permissions do not bind root.
    def fail(*arguments, **options):
        raise OSError(code, os.strerror(code))

    parquet = h5ad.with_suffix(".parquet")
    pd.DataFrame({"id": ["a"], "x": [1]}).to_parquet(parquet)
    monkeypatch.setattr(h5py, "File", fail)
    monkeypatch.setattr("pyarrow.parquet.ParquetFile", fail)
    for read, path in [(copulanet.load, stored), (read_sheet, h5ad), (read_sheet, parquet)]:
        with pytest.raises(copulanet.InputError, match=f"cannot be read: {os.strerror(code)}"):
            read(path)


def test_a_compression_plugin_that_is_not_installed(h5ad):
    with h5py.File(h5ad, "r+") as file:
        del file["X"]
        options = {"chunks": (3, 2), "compression": 32015, "allow_unknown_filter": True}
        file.create_dataset("X", (3, 2), float, **options).id.write_direct_chunk((0, 0), b"zstd")
    with pytest.raises(copulanet.InputError, match=r"uses a feature.*filter 32015"):
        read_sheet(h5ad)


def test_an_encoding_from_a_later_anndata(h5ad):
    with h5py.File(h5ad, "r+") as file:
        file["obs/_index"].attrs["encoding-version"] = "9.0.0"
    with pytest.raises(copulanet.InputError, match="uses a feature of h5ad"):
        read_sheet(h5ad)


def test_only_real_damage_is_told_to_go(stored):
    with pytest.raises(copulanet.InputError, match="No such file"), open_stored(Path("absent.h5")):
        pass
    stored.write_bytes(stored.read_bytes()[:2000])
    with pytest.raises(copulanet.InputError, match=r"truncated.*Delete it"):
        copulanet.load(stored)
