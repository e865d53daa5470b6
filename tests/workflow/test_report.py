import zipfile

import pytest

pytestmark = pytest.mark.slow


def test_the_page_says_first_that_the_demo_is_synthetic(demo):
    page = (demo / "report.html").read_text(encoding="utf-8")
    assert page.index("Synthetic data.") < page.index("<h1>")


def test_snakemakes_report(demo, run_workflow, tmp_path):
    archive = tmp_path / "all.zip"
    result = run_workflow(demo.parents[1], "demo", "--report", archive)
    # How docutils complains of a caption.
    assert "<string>:" not in result.stdout
    with zipfile.ZipFile(archive) as files:
        names = {name.split("/")[-1] for name in files.namelist() if "/data/" in name}
        index = files.read("all/report.html").decode()
    assert {"report.html", "network_copula.png", "support.png", "edges.tsv", "modules.tsv"} <= names
    assert "Start here" in index
    assert "sum of their absolute rho (strength)" in index
