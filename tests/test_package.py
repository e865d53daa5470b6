import doctest
import inspect
import re
import runpy

import pytest
from conftest import ROOT
from matplotlib import pyplot

import copulanet

PUBLIC = {name: getattr(copulanet, name) for name in copulanet.__all__}
FUNCTIONS = {name: own for name, own in PUBLIC.items() if inspect.isfunction(own)} | {
    f"{kind.__name__}.{name}": own
    for kind in (copulanet.Fit, copulanet.Differences)
    for name, own in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_")
}
# A room imports only those before it, and the declarations.
ROOMS = ["estimator", "read", "icgc", "store", "network", "figures", "report", "analysis", "cli"]
DECLARATIONS = ("analysis.settings", "analysis.steps", "analysis.config")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_public_functions_are_documented_with_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(FUNCTIONS[name])
    for word in "Returns", *inspect.signature(FUNCTIONS[name]).parameters.keys() - {"self"}:
        assert word in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    pyplot.close("all")
    assert attempted and not failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_types_that_are_returned_are_public(name):
    returned = inspect.signature(FUNCTIONS[name]).return_annotation
    if getattr(returned, "__module__", "").startswith("copulanet"):
        assert PUBLIC[returned.__name__] is returned


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_manual_names_every_function(name):
    assert f"`{name.split('.')[-1]}(" in (ROOT / "docs/python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("room", ROOMS)
def test_imports_flow_one_way(room):
    later = {*ROOMS[ROOMS.index(room) + 1 :], "paper"}
    for path in (ROOT / "src/copulanet" / room).rglob("*.py"):
        for module in re.findall(r"from copulanet\.([\w.]+) import", path.read_text("utf-8")):
            assert module in DECLARATIONS or module.split(".")[0] not in later, (path, module)


def test_the_schema_and_the_reference_follow_the_settings():
    described = runpy.run_path(ROOT / "scripts/describe_settings.py")["descriptions"]()
    for path, text in described.items():
        assert path.read_text(encoding="utf-8") == text, "run scripts/describe-settings"
