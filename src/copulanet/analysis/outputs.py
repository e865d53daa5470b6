"""The steps from an estimate to its files, shared by the workflow and the command line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.figures.style import save
from copulanet.figures.support import draw_support
from copulanet.files import read_table, write_json, write_table
from copulanet.network.direct import direct_links
from copulanet.network.edge_files import write_edges
from copulanet.network.edges import EdgeRule, count_discoveries
from copulanet.network.fit import Fit
from copulanet.network.graphml import write_graphml
from copulanet.network.modules import find_modules
from copulanet.network.nearest import nearest_correlation
from copulanet.network.support import support_table


def write_evidence(
    fit: Fit, settings: Mapping[str, Any], thresholds: Sequence[float], folder: Path
) -> None:
    """Every output that rests on the q-values. `settings` is the config's `edges` section."""
    rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], settings["pooled"])
    discoveries = count_discoveries(fit, rule.pooled)
    write_table(fit.variables, folder / "variables.tsv", index=True)
    dropped = pd.DataFrame(fit.dataset.dropped, columns=["kind", "id", "reason"])
    write_table(dropped, folder / "tables/dropped.tsv")
    write_edges(fit, rule, discoveries, settings["max_rows"], folder)
    support = support_table(fit, discoveries, thresholds, settings["max_q"])
    write_table(support, folder / "tables/support.tsv")
    save(draw_support(support), folder / "figures/support", fit.dataset.synthetic)


def write_modules(
    fit: Fit, edges: Mapping[str, Any], resolution: float, seed: int, folder: Path
) -> None:
    """The modules, and the network with them. Needs the files of `write_evidence`."""
    found = find_modules(
        fit, edges["max_q"], edges["min_abs_rho"], edges["pooled"], resolution, seed
    )
    write_table(found.variables, folder / "modules.tsv", index=True)
    write_table(found.summary, folder / "tables/module_summary.tsv")
    write_json({"modules": len(found.summary), "note": found.note}, folder / "modules.json")
    nodes = fit.variables.join(found.variables[["module", "degree", "strength"]])
    table = read_table(folder / "edges.tsv", dtype={"source": str, "target": str})
    write_graphml(nodes, table, fit.dataset.synthetic, folder / "network.graphml")


def write_nearest(fit: Fit, folder: Path) -> None:
    measures = dict(vars(nearest_correlation(fit)))
    write_table(measures.pop("matrix"), folder / "nearest_correlation.tsv", index=True)
    write_json(measures, folder / "nearest_correlation.json")


def write_direct_links(fit: Fit, edges: Mapping[str, Any], gamma: float, folder: Path) -> None:
    found = direct_links(fit, gamma, edges["max_q"], edges["pooled"])
    write_table(found.links, folder / "direct_links.tsv")
    write_table(found.path, folder / "tables/direct_links_path.tsv")
    summary = {
        "links": len(found.links),
        "penalty": found.penalty,
        "criterion": f"EBIC (γ = {gamma:g})",
        "variables": len(fit.variables),
        "screened_pairs": found.screened_pairs,
        "distance": found.distance,
    }
    write_json(summary, folder / "direct_links.json")
