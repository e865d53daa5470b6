import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet.cli import main
from copulanet.files import read_table

NAMES = ["=1+1", "<script>", "../x", 'it\'s "q" #1', "$x^$", "é"]


@pytest.fixture(scope="module")
def frame():
    table = copulanet.simulate(copulanet.block_matrix([6], [0.7]), stats.poisson(9), 60, seed=0)
    return table.set_axis(NAMES, axis=1).set_axis([f"sample{k}" for k in range(60)])


@pytest.fixture(scope="module")
def table(frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "=layer.csv"
    frame.to_csv(path)
    return str(path)


@pytest.fixture(scope="module")
def results(table, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "out"
    assert main(["estimate", f"@a={table}", "-o", str(folder), "--type", "@a:é=continuous"]) == 0
    return folder


def test_results_equal_the_librarys(results, frame):
    expected = copulanet.estimate(frame, {"é": "continuous"}).rho
    np.testing.assert_allclose(read_table(results / "copula.tsv", index_col=0), expected, atol=1e-9)
    np.testing.assert_allclose(copulanet.load(results).rho, expected, atol=1e-12)
    assert len(read_table(results / "edges.tsv")) == 15


def test_names_stay_text(results):
    assert list(read_table(results / "variables.tsv")["name"]) == NAMES
    for path in results.rglob("*.tsv"):
        cells = pd.read_csv(path, sep="\t", header=None, dtype=str, keep_default_na=False).stack()
        assert not cells.str.match("[=@]").any(), path
    assert "<script>" not in (results / "network.graphml").read_text()
    assert "@a:<script>" not in (results / "report.html").read_text()
    assert [path.name for path in results.parent.iterdir()] == ["out"]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_tables_load_in_r(results):
    code = 'x <- read.delim("variables.tsv"); e <- read.delim("edges.tsv"); '
    code += "cat(nrow(x), x$name[4], nrow(e), class(e$rho), class(e$boundary))"
    output = subprocess.run(["Rscript", "-e", code], cwd=results, capture_output=True, text=True)
    assert output.stdout == f"6 {NAMES[3]} 15 numeric logical"


@pytest.mark.slow
def test_direct_links_and_a_valid_matrix_on_request(results, table, tmp_path):
    assert not [*results.glob("direct_links*"), *results.glob("nearest*")]
    flags = ["--direct-links", "--nearest-correlation"]
    assert main(["estimate", table, "-o", str(tmp_path), *flags]) == 0
    assert (read_table(tmp_path / "direct_links.tsv")["partial_correlation"] > 0).sum() >= 5
    assert np.linalg.eigvalsh(read_table(tmp_path / "nearest_correlation.tsv", index_col=0))[0] > 0


@pytest.mark.slow
def test_only_our_own_folder_is_replaced(results, table, tmp_path, capsys):
    folder = shutil.copytree(results, tmp_path / "out")
    assert main(["estimate", table, "-o", str(folder), "--min-abs-rho", "0.99"]) == 0
    assert "0 of 15 pairs are edges" in capsys.readouterr().out
    (folder / "figures/mine.txt").write_text("keep")
    (tmp_path / "edges.tsv").write_text("keep")
    for target, name in (folder, "figures/mine.txt"), (tmp_path, "edges.tsv"):
        assert main(["estimate", table, "-o", str(target)]) == 1
        assert f"holds '{name}'" in capsys.readouterr().err
        assert (target / name).read_text() == "keep"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--type", "contnuous"], "--type: 'contnuous' is not one of"),
        (["--top", "rna=5"], "no layer 'rna'"),
        (["--top", "many"], "--top: 'many'"),
        (["--max-q", "5"], "--max-q: 5.0 is greater"),
        (["--max-q", "nan"], "--max-q: nan"),
        (["--exclude", "nothing"], "no variable 'nothing'"),
    ],
)
def test_bad_flags(table, tmp_path, capsys, arguments, message):
    assert main(["estimate", table, "-o", str(tmp_path / "out"), *arguments]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_init_and_the_workflow_give_the_same_result(
    table, frame, tmp_path, monkeypatch, run_workflow
):
    monkeypatch.chdir(tmp_path)
    assert main(["init", f"no={table}"]) == 0
    assert main(["init"]) == 1
    run_workflow(tmp_path)
    fit = copulanet.load(tmp_path / "results/study")
    assert list(fit.rho.index) == [f"no:{name}" for name in NAMES]
    np.testing.assert_allclose(fit.rho, copulanet.estimate(frame).rho, atol=1e-12)
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["study"]
