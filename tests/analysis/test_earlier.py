import shutil

from copulanet.analysis import earlier
from copulanet.analysis.settings import DEFAULT


def test_a_failed_run_keeps_a_folder_of_edges(tmp_path):
    edges = tmp_path / "edges.parquet"
    edges.mkdir()
    (edges / "part-00000.parquet").write_text("earlier")
    earlier.keep(tmp_path)
    assert not earlier.is_new(tmp_path, "edges.parquet")
    shutil.rmtree(edges)
    earlier.settle(tmp_path, DEFAULT)
    assert (edges / "part-00000.parquet").read_text() == "earlier"
