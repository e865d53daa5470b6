import pytest
from icgc_bucket import icgc_bucket  # noqa: F401

from copulanet.icgc.download import retry


@pytest.fixture(autouse=True)
def direct_and_quick(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(retry, "FIRST_PAUSE_SECONDS", 0.001)
