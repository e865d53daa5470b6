import shutil

import pytest

from copulanet.files import read_table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def mirror(reference_data):
    return f"mirror={reference_data('brca/data.csv').parent}"


@pytest.fixture(scope="module")
def results(tmp_path_factory, run_workflow, mirror):
    folder = tmp_path_factory.mktemp("case_study")
    run_workflow(folder, "case_study", "--config", mirror)
    return folder / "results"


def test_verdicts(results):
    claims = read_table(results / "reproduction.tsv", dtype=str).set_index("claim")
    assert claims.loc["Mutation pairs with a copula coefficient near -1", "computed"] == "1802"
    differing = claims[claims["verdict"] == "differs"]
    assert list(differing["computed"]) == ["439128, 4059, 7313, 0", "2"]
    assert (differing["note"] != "").all()
    assert (claims["verdict"] == "not checked").sum() == 6
    assert "`icgc`" in claims.loc["Gene of the hub MU17289", "note"]


def test_the_papers_four_hubs(results):
    hubs = read_table(results / "paper/tables/hubs.tsv")
    assert hubs.set_index("name")["degree"].to_dict() == {
        "MU17289": 22,
        "MU4777833": 16,
        "MU5153080": 16,
        "MU5551967": 12,
    }


def test_every_pair_is_counted_and_every_link_drawn(results):
    histograms = read_table(results / "paper/tables/histograms.tsv")
    assert list(histograms.groupby("method")["pairs"].sum()) == [38503] * 3
    sizes = read_table(results / "paper/tables/network_sizes.tsv")
    assert sizes["links"].equals(sizes["links_drawn"])


def test_a_new_seed_only_redraws(results, run_workflow, mirror, tmp_path):
    folder = shutil.copytree(results.parent, tmp_path / "copy")
    dry_run = ("case_study", "--dry-run", "--config", mirror)
    assert "Nothing to be done" in run_workflow(folder, *dry_run).stdout
    plan = run_workflow(folder, *dry_run, "seed=987").stdout
    assert "rule figures:" in plan
    assert "rule case_study_tables:" not in plan


def test_an_empty_mirror_says_what_to_put_there(run_workflow, tmp_path):
    result = run_workflow(tmp_path, "case_study", "--config", f"mirror={tmp_path}", check=False)
    assert result.returncode != 0
    assert f"{tmp_path / 'data.csv'} cannot be read from the mirror folder" in result.stdout
    assert not (tmp_path / "resources/paper/data.csv").exists()
