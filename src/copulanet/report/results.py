"""What the page reads from a dataset's folder of results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.analysis.steps import ESTIMATE, STEPS
from copulanet.files import PathLike, read_json, read_table
from copulanet.hdf5 import open_stored
from copulanet.network.edges import EdgeRule
from copulanet.network.fit import Fit
from copulanet.report.meaning import describe_modules

# Read as text even where they look like numbers.
_TEXT = dict.fromkeys(["id", "source", "target", "genes", "layers", "hubs"], str)
_TEXT |= dict.fromkeys(["name", "trait", "level", "variable", "gene_set", "symbol"], str)
_TEXT |= dict.fromkeys(["found_in", "layer", "column", "goes_with"], str)


@dataclass(frozen=True)
class Results:
    folder: Path
    fit: Fit
    versions: dict[str, str]
    variables: pd.DataFrame  # The fit's, with genes, symbol and the columns of modules.tsv.
    edges: dict[str, Any]
    modules: dict[str, Any]
    meaning: dict[str, Any]
    described: pd.DataFrame  # See `describe_modules`.
    checks: dict[str, Any]
    direct: dict[str, Any] | None
    direct_links: pd.DataFrame | None
    claims: pd.DataFrame | None

    @property
    def rule(self) -> EdgeRule:
        return EdgeRule(self.edges["max_q"], self.edges["min_abs_rho"], self.edges["pooled"])

    def table(self, name: str) -> pd.DataFrame:
        return _read(self.folder / "tables" / f"{name}.tsv")

    def file(self, name: str) -> pd.DataFrame:
        return _read(self.folder / f"{name}.tsv")

    @property
    def drivers(self) -> pd.DataFrame:
        table = self.table("drivers")
        return table[table["drives"].astype(bool)]


def _read(path: Path) -> pd.DataFrame:
    return read_table(path, dtype=_TEXT, low_memory=False)


def read_results(
    fit: Fit, folder: Path, reproduction: PathLike | None, direct_links: bool
) -> Results:
    with open_stored(folder / ESTIMATE) as file:
        versions = json.loads(file.attrs["versions"])
    genes = _read(folder / "variables.tsv").set_index("id").reindex(columns=["genes"])["genes"]
    modules = _read(folder / "modules.tsv").set_index("id").drop(columns=["layer", "name"])
    symbols = _read(folder / "tables/symbols.tsv").set_index("id")["symbol"]
    return Results(
        folder=folder,
        fit=fit,
        versions=versions,
        variables=fit.variables.assign(genes=genes, symbol=symbols, **modules),
        edges=read_json(folder / "edges.json"),
        modules=read_json(folder / "modules.json"),
        meaning=read_json(folder / "meaning.json"),
        described=describe_modules(folder, fit.variables),
        checks={"influences": []} | read_json(folder / "checks.json"),
        direct=read_json(folder / "direct_links.json") if direct_links else None,
        direct_links=_read(folder / "direct_links.tsv") if direct_links else None,
        claims=read_table(reproduction, dtype=str) if reproduction else None,
    )


def cautions(folder: Path, settings: Mapping[str, Any]) -> list[str]:
    """What the steps that run on request say against their own results."""
    steps = (step for step in STEPS.values() if step.switch and step.is_on(settings))
    notes = (read_json(folder / f"{step.name}.json").get("note") for step in steps)
    return [note for note in notes if note]
