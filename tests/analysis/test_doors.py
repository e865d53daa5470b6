"""The command, the workflow and Python are three doors to the same steps."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet import InputError
from copulanet.analysis.steps import ESTIMATE, STEPS
from copulanet.cli import main
from copulanet.files import read_json, read_table
from copulanet.store.result import OnDisk
from copulanet.store.tiles import MATRICES


def files_in(folder):
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix() for path in found if not path.name.startswith(".")}


@pytest.fixture
def frame():
    marginals = [stats.norm(), stats.poisson(4), stats.bernoulli(0.3)] * 8
    table = copulanet.simulate(copulanet.block_matrix([14, 10], [0.7, 0.6]), marginals, 80, seed=0)
    return table.rename(index="sample{}".format, columns={"X1": "a, b"}).round(6)


@pytest.mark.slow
def test_the_three_doors_give_the_same_tables(frame, tmp_path, monkeypatch, run_workflow):
    monkeypatch.chdir(tmp_path)
    frame.iloc[:, :12].to_csv("a.csv"), frame.iloc[:, 12:].to_csv("b.csv")
    flags = ["--direct-links", "--nearest-correlation", "--max-q", "0.01", "--max-rows", "1e2"]
    assert main(["estimate", "a.csv", "b.csv", "-o", "command", *flags]) == 0
    edges = {"max_q": 0.01, "max_rows": 1e2}
    network = {"direct_links": True, "nearest_correlation": True}
    copulanet.analyse(["a.csv", "b.csv"], "files", **edges, **network)
    copulanet.analyse(copulanet.read_tables(["a.csv", "b.csv"]), "dataset", **edges, **network)
    config = {"datasets": {"study": {"layers": {"a": "a.csv", "b": "b.csv"}}}}
    (tmp_path / "own.yaml").write_text(json.dumps(config | {"edges": edges, "network": network}))
    ended = run_workflow(tmp_path, "--configfile", "own.yaml").stdout
    assert "pairs are edges (q ≤ 0.01" in ended
    assert "start with results/study/report.html" in ended
    expected = files_in(tmp_path / "command")
    steps = [step for step in STEPS.values() if step.switch != "groups"]
    assert expected == {ESTIMATE, *(name for step in steps for name in step.writes)}
    for door in "files", "dataset", "results/study":
        assert files_in(tmp_path / door) - {"dataset.h5", "plan.json"} == expected
        assert read_json(tmp_path / door / "settings.json")["max_rows"] == 100
        for name in (name for name in expected if name.endswith(".tsv")):
            assert (tmp_path / door / name).read_text() == (tmp_path / "command" / name).read_text()


def test_a_frame_is_analysed(frame, tmp_path):
    frame.columns = pd.MultiIndex.from_arrays([["a", "b"] * 12, frame.columns])
    fit = copulanet.analyse(frame, tmp_path, margins="heterocop")
    assert fit.settings["margins"] == "heterocop"
    assert list(read_table(tmp_path / "variables.tsv")["id"][:2]) == ["a:a, b", "b:X2"]
    np.testing.assert_allclose(fit.rho, copulanet.estimate(frame, None, "heterocop").rho, atol=1e-9)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"maxq": 0.1}, "Did you mean 'max_q'"),
        ({"max_q": 3}, "`max_q` is wrong"),
        ({"max_rows": 1.5}, "`max_rows` is wrong"),
        ({"top": 3}, "setting of one layer"),
        ({"match": "tcga"}, "for reading files"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_wrong_settings(frame, tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        copulanet.analyse(frame, tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


def test_a_steps_limit_is_checked_before_the_estimate(tmp_path):
    wide = np.random.default_rng(0).normal(size=(6, 1001))
    with pytest.raises(InputError, match=r"Direct links .* up to 1,000 variables"):
        copulanet.analyse(wide, tmp_path / "out", direct_links=True)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize("store", ["all", "edges"])
def test_many_jobs_and_less_disk_give_the_same_tables(frame, tmp_path, run_workflow, store):
    frame.to_csv(tmp_path / "a.csv")
    copulanet.analyse(tmp_path / "a.csv", tmp_path / "whole")
    config = ["datasets={study: {layers: {a: a.csv}}}", "tiles={size: 5, linked_above: 10}"]
    ran = run_workflow(tmp_path, "--config", *config, f"store={store}").stdout
    assert ran.count("(Rule: survey)") == 2
    folders = tmp_path / "whole", tmp_path / "results/study"
    square = set(STEPS["square_tables"].writes) if store == "edges" else set()
    assert files_in(folders[0]) - files_in(folders[1]) == square | {"edges.parquet"}
    assert len(list(folders[1].glob("edges.parquet/*.parquet"))) == 2
    again = ["results/study/report.html", "--dry-run", "--config", *config, f"store={store}"]
    assert "survey" not in run_workflow(tmp_path, *again).stdout
    for name in files_in(folders[0]) - square:
        if name.endswith(".tsv"):
            pd.testing.assert_frame_equal(*(read_table(own / name) for own in folders), atol=1e-9)
    edges = (pd.read_parquet(own / "edges.parquet") for own in folders)
    pd.testing.assert_frame_equal(*(own.sort_values("rho", ignore_index=True) for own in edges))


@pytest.mark.slow
def test_the_matrices_are_read_once(frame, tmp_path, monkeypatch):
    reads, read = [], OnDisk.read
    monkeypatch.setattr(OnDisk, "read", lambda *given: reads.extend(given[1]) or read(*given))
    # What only small data sets get: square tables, and their whole network in the report.
    monkeypatch.delitem(STEPS, "square_tables")
    monkeypatch.setattr("copulanet.report.selection.MOST_FOR_WHOLE", 0)
    copulanet.analyse(frame, tmp_path)
    assert sorted(reads) == sorted(MATRICES)
