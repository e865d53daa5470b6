import resource
import shutil
import subprocess
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import stats

import copulanet
from copulanet import InputError
from copulanet.dataset import Dataset
from copulanet.store import pairs as pairs_module
from copulanet.store import plan as plan_module
from copulanet.store.gather import gather_parts
from copulanet.store.parts import read_part, write_part
from copulanet.store.plan import check_disk
from copulanet.store.planning import make_plan
from copulanet.store.summaries import Summaries
from copulanet.store.tiles import compute_tile


@pytest.fixture(scope="module")
def dataset():
    marginals = [stats.norm(), stats.poisson(2), stats.bernoulli(0.1)] * 8
    frame = copulanet.simulate(copulanet.block_matrix([12, 12], [0.6, 0]), marginals, 60, seed=0)
    frame = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.05).assign(X9=3.0)
    return Dataset.from_layers({"a": frame}, {"a": ["continuous", "discrete", "discrete"] * 8})


@pytest.fixture
def source(dataset, tmp_path):
    dataset.save(tmp_path / "dataset.h5")
    return tmp_path / "dataset.h5"


def build(source, side, jobs=3, **options):
    plan = make_plan(source, "calibrated", side, jobs, **options)
    paths = [source.with_name(f"{job}.h5") for job in range(len(plan.jobs))]
    for job, path in enumerate(paths):
        write_part(source, plan, job, path, 2)
    gather_parts(source, plan, paths, source.with_name("estimate.h5"))
    return plan


def read_first(source, plan):
    with h5py.File(source) as file:
        return list(read_part(source.with_name("0.h5"), plan, 0, Summaries(file)))


@pytest.mark.parametrize("linked_above", [1, 100])
@pytest.mark.parametrize("side", [2, 7, 23, 24, 500])
@pytest.mark.slow
def test_no_pair_is_lost_between_tiles(dataset, source, side, linked_above, monkeypatch):
    monkeypatch.setattr(pairs_module, "BLOCK_SIDE", 10)
    build(source, side, linked_above=linked_above)
    stored, direct = copulanet.load(source.parent), copulanet.estimate(dataset)
    # Rows come tile by tile.
    edges = (own.edges().set_index(["source", "target"]).sort_index() for own in (stored, direct))
    pd.testing.assert_frame_equal(*edges, atol=1e-12)
    for name in "rho", "kendall", "n", "reason":
        pd.testing.assert_frame_equal(getattr(stored, name), getattr(direct, name), atol=1e-12)
    for variable in "a:X1", "a:X14", "a:X24":
        pd.testing.assert_frame_equal(stored.row(variable), direct.row(variable), atol=1e-12)
        np.testing.assert_allclose(stored.row(variable)["spearman"], direct.spearman[variable])


def test_compact_results_lose_almost_nothing(dataset, source, monkeypatch):
    monkeypatch.setattr(plan_module, "MOST_VARIABLES_IN_DOUBLE", 10)
    build(source, 7)
    stored, direct = (
        fit.edges().dropna(subset="rho")
        for fit in (copulanet.load(source.parent), copulanet.estimate(dataset))
    )
    np.testing.assert_allclose(stored["rho"], direct["rho"], atol=6e-8)
    for column in "p_value", "q_value":
        assert (stored[column] / direct[column]).between(1 - 1e-12, 1.0006).all()


def test_positions_hold_past_65536_variables(tmp_path):
    values = np.random.default_rng(0).normal(size=(8, 66_000))
    values[:, 65_990] = values[:, 65_540]
    Dataset.from_layers({"a": pd.DataFrame(values)}, {"a": "continuous"}).save(tmp_path / "d.h5")
    plan = make_plan(tmp_path / "d.h5", "calibrated")
    jobs = [plan.tiles(job) for job in range(len(plan.jobs))]
    tiles = sorted(tile for job in jobs for tile in job)
    assert tiles == [(i, j) for i in range(65) for j in range(i, 65)]
    sizes = [sum(0.5 if i == j else 1 for i, j in job if j < 64) for job in jobs]
    assert max(sizes) < 1.2 * min(sizes)
    with h5py.File(tmp_path / "d.h5") as file:
        tile = compute_tile(file, plan, 64, 64, Summaries(file), 2)
    only_that_tile = SimpleNamespace(read=lambda *_: {"rho": tile["rho"]})
    fit = copulanet.Fit(only_that_tile, "calibrated", 1)
    block = pairs_module.read_block(fit, (plan.span(64), plan.span(64)), ["rho"], None)
    assert block["rho"][(block["i"] == 65_540) & (block["j"] == 65_990)] == [1]


@pytest.mark.parametrize("linked_above", [1, 100])
def test_storing_strong_pairs_alone_keeps_the_edges(dataset, source, linked_above):
    build(source, 7, floor=0.3, linked_above=linked_above)
    stored, direct = copulanet.load(source.parent), copulanet.estimate(dataset)
    for limits in (0.05, 0.3), (None, 0.5, True):
        found = stored.edges(*limits).set_index(["source", "target"]).sort_index()
        expected = direct.edges(*limits).set_index(["source", "target"]).sort_index()
        pd.testing.assert_frame_equal(found, expected, atol=1e-12)
    for ask in stored.edges, lambda: stored.rho, lambda: stored.edges(min_abs_rho=0.2):
        with pytest.raises(InputError, match=r"edges\(min_abs_rho=0.3\), or .* --store all"):
            ask()


def test_a_missing_part_is_not_read_as_missing_values(source):
    build(source, 7, linked_above=1)
    next(source.parent.glob("estimate.parts/*/1.h5")).unlink()
    with pytest.raises(InputError, match=r"1\.h5 is missing. Keep estimate.parts beside"):
        copulanet.load(source.parent).edges()


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[:-5],
        lambda b: b[:900],
        lambda b: b.replace(np.float64(1).tobytes(), b"damaged!"),
        lambda b: b"",
    ],
)
def test_a_damaged_tile_is_named(source, damage):
    plan, path = build(source, 12), source.with_name("0.h5")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"0\.h5 is truncated or damaged.*Delete that file"):
        read_first(source, plan)


def test_tiles_of_other_data_or_settings_are_refused(dataset, source):
    build(source, 12)
    plans = [make_plan(source, "heterocop", 12, 3)]
    Dataset(dataset.values[::-1], dataset.variables).save(source)
    plans.append(make_plan(source, "calibrated", 12, 3))
    Dataset(dataset.values, dataset.variables.assign(type="discrete")).save(source)
    for plan in *plans, make_plan(source, "calibrated", 12, 3):
        with pytest.raises(InputError, match="other data or settings"):
            read_first(source, plan)


@pytest.mark.parametrize("room", [1000, 20_000, 45_000])
def test_a_full_disk_is_named_and_loses_nothing(source, room):
    plan, result = build(source, 24), source.with_name("estimate.h5")
    before, limits = result.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    files = sorted(source.parent.iterdir())
    # Past this size a write fails, as it does on a full disk.
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match=r"estimate\.h5: the disk is full"):
            gather_parts(source, plan, [source.with_name("0.h5")], result)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert result.read_bytes() == before
    assert sorted(source.parent.iterdir()) == files
    with pytest.raises(InputError, match=r"GB free.*--store edges"):
        check_disk(source.parent, plan, 10**15)


def test_results_that_cannot_be_opened(source):
    with pytest.raises(InputError, match="does not exist"):
        copulanet.load(source.parent)
    build(source, 24)
    result = source.with_name("estimate.h5")
    with h5py.File(result, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        copulanet.load(result)
    result.write_bytes(result.read_bytes()[:-100])
    with pytest.raises(InputError, match="cannot be read"):
        copulanet.load(result)


@pytest.mark.parametrize("linked_above", [1, 100])
def test_r_reads_a_row(source, linked_above):
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(rhdf5)"], capture_output=True).returncode
    ):
        pytest.skip("R with rhdf5 is not installed")
    build(source, 7, linked_above=linked_above)
    code = """ids <- rhdf5::h5read("estimate.h5", "variables/id")
        write(rhdf5::h5read("estimate.h5", "rho", index = list(NULL, match("a:X14", ids))), "")"""
    output = subprocess.check_output(["Rscript", "-e", code], cwd=source.parent, text=True)
    expected = copulanet.load(source.parent).rho["a:X14"]
    np.testing.assert_allclose(np.array(output.split(), float), expected, atol=1e-6)


def test_a_result_in_format_1_opens_whole():
    stored = copulanet.load(ROOT / "tests/data/format-1")
    assert stored.dataset.values.shape == (20, 3)
    assert stored.dataset.synthetic
    assert stored.dataset.notes == ["Synthetic data."]
    pd.testing.assert_frame_equal(stored.edges(), copulanet.estimate(stored.dataset).edges())


@pytest.mark.parametrize("name", ["whole", "parts", "edges"])
def test_a_result_in_format_2_opens_whole(name):
    stored = copulanet.load(ROOT / "tests/data/format-2" / name)
    assert list(stored.dataset.covariates["batch"][:2]) == ["x", "y"]
    found, expected = (
        fit.edges(min_abs_rho=0.3).sort_values("rho", ignore_index=True)
        for fit in (stored, copulanet.estimate(stored.dataset))
    )
    assert len(found) > 3
    pd.testing.assert_frame_equal(found, expected)
