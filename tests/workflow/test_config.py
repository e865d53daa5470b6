import pytest


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("edges:\n  max_q: 1\n  max_q: 0\n", "line 3: the key 'max_q' is repeated"),
        ("a: [b}", "line 1"),
        ("prepare: {min_carrier: 3}", "'prepare.min_carrier'. Did you mean 'min_carriers'?"),
        ("datasets: {paper: {layers: {a: a.tsv}}}", "the name 'paper' cannot be used"),
    ],
)
def test_a_faulty_config_is_refused(run_workflow, tmp_path, text, message):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(text)
    result = run_workflow(tmp_path, "demo", "--dry-run", check=False)
    assert result.returncode != 0
    assert message in result.stdout
    assert "Traceback" not in result.stdout
