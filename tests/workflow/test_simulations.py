import pytest

from copulanet.files import read_table

pytestmark = pytest.mark.slow


def test_a_few_replicates_give_every_published_cell(run_workflow, tmp_path):
    run_workflow(tmp_path, "simulations", "--config", "simulations={replicates: 4, batches: 2}")
    claims = read_table(tmp_path / "results/reproduction.tsv")
    assert len(claims) == 3 * 24 + 8
    assert (claims["verdict"] == "agrees").mean() > 0.85
    assert claims.query("verdict == 'differs'")["note"].str.contains("Likely cause").all()
    errors = read_table(tmp_path / "results/simulations/tables/pair_errors.tsv")
    assert len(errors) == (6 * 2 + 2) * 3 * 5
    assert (errors["replicates"] == 4).all()
    assert len(list((tmp_path / "results/simulations/figures").iterdir())) == 18
