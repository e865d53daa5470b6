import pytest
from icgc_bucket import icgc_bucket  # noqa: F401


@pytest.fixture(scope="session")
def demo(tmp_path_factory, run_workflow):
    """The demo's folder of results."""
    folder = tmp_path_factory.mktemp("demo")
    run_workflow(folder, "demo")
    return folder / "results/demo"
