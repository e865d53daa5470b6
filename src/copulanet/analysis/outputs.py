"""The function of each step in `steps.py`: from a fit and its settings to files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.analysis.meaning import write_scores
from copulanet.analysis.steps import SUMMARY, SURVEY
from copulanet.analysis.summary import summarise
from copulanet.figures.gallery import write_figures_and_tables
from copulanet.figures.samples import draw_samples
from copulanet.figures.style import save
from copulanet.figures.support import draw_support
from copulanet.files import read_table, write_json, write_table, write_text
from copulanet.network.direct import direct_links
from copulanet.network.drivers import check_layers
from copulanet.network.edge_files import join_edges, keep_edges, write_all_edges, write_best_edges
from copulanet.network.edges import EdgeRule, count_discoveries
from copulanet.network.fit import Fit
from copulanet.network.graphml import write_graphml
from copulanet.network.modules import modules_of
from copulanet.network.nearest import nearest_correlation
from copulanet.network.support import support_table
from copulanet.network.survey import COEFFICIENTS, Survey
from copulanet.report import write_report
from copulanet.report.advice import advice, influences, proposed

Settings = Mapping[str, Any]


def _write_record(record: Mapping[str, Any], fit: Fit, path: Path) -> None:
    write_json({**record, "adjusted_for": fit.dataset.adjusted_for}, path)


def write_checks(fit: Fit, folder: Path, settings: Settings) -> None:
    dataset = fit.dataset
    checks = check_layers(dataset)
    write_table(checks.drivers, folder / "tables/drivers.tsv")
    write_table(checks.samples, folder / "tables/sample_checks.tsv")
    record = {
        "findings": advice(checks, dataset.sheet),
        "influences": influences(checks, dataset.sheet),
        "proposed": proposed(checks),
    }
    _write_record(record, fit, folder / "checks.json")
    figure = draw_samples(checks, dataset.sheet)
    save(figure, folder / "figures/samples", dataset.synthetic, dataset.adjusted_for)


def write_evidence(
    fit: Fit,
    folder: Path,
    settings: Settings,
    surveys: Sequence[str] = (),
    tables: Sequence[str] = (),
    parts: Sequence[str] = (),
) -> None:
    """For a large result, many jobs have each written one of the `surveys`, and their edges: as
    `parts` to keep, or as `tables` to join."""
    if surveys:
        survey = Survey.load(*surveys, max_rows=settings["max_rows"])
        (keep_edges if parts else join_edges)(parts or tables, folder / "edges.parquet")
    else:
        survey = write_all_edges(fit, settings, folder / "edges.parquet")
    survey.save(folder / SURVEY, COEFFICIENTS)
    write_table(fit.variables, folder / "variables.tsv", index=True)
    dropped = pd.DataFrame(fit.dataset.dropped, columns=["kind", "id", "reason"])
    write_table(dropped, folder / "tables/dropped.tsv")
    write_best_edges(fit, survey, settings, folder)
    layers = list(fit.variables["layer"].unique())
    support = support_table(survey, layers, settings["thresholds"], settings["max_q"])
    write_table(support, folder / "tables/support.tsv")
    figure = draw_support(support)
    save(figure, folder / "figures/support", fit.dataset.synthetic, fit.dataset.adjusted_for)


def write_modules(fit: Fit, folder: Path, settings: Settings) -> None:
    rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], settings["pooled"])
    degrees = Survey.load(folder / SURVEY).counts
    discoveries = count_discoveries(fit, rule.pooled)
    found = modules_of(fit, degrees, rule, discoveries, settings["resolution"], settings["seed"])
    write_table(found.variables, folder / "modules.tsv", index=True)
    write_scores(found.scores, folder)
    write_table(found.summary, folder / "tables/module_summary.tsv")
    summary = {"modules": len(found.summary), "note": found.note, "settings": found.settings}
    _write_record(summary, fit, folder / "modules.json")
    nodes = fit.variables.join(found.variables[["module", "degree", "strength"]])
    table = read_table(folder / "edges.tsv", dtype={"source": str, "target": str})
    path = folder / "network.graphml"
    write_graphml(nodes, table, fit.dataset.synthetic, path, fit.dataset.adjusted_for)


def write_figures(fit: Fit, folder: Path, settings: Settings) -> None:
    write_figures_and_tables(
        fit,
        Survey.load(folder / SURVEY),
        folder,
        settings["thresholds"],
        settings["hub_degree"],
        settings["seed"],
    )


def write_square_tables(fit: Fit, folder: Path, settings: Settings) -> None:
    for name, matrix in ("copula", fit.rho), ("spearman", fit.spearman), ("kendall", fit.kendall):
        write_table(matrix, folder / f"{name}.tsv", index=True)


def write_nearest(fit: Fit, folder: Path, settings: Settings) -> None:
    measures = dict(vars(nearest_correlation(fit)))
    write_table(measures.pop("matrix"), folder / "nearest_correlation.tsv", index=True)
    _write_record(measures, fit, folder / "nearest_correlation.json")


def write_direct_links(fit: Fit, folder: Path, settings: Settings) -> None:
    gamma = settings["ebic_gamma"]
    found = dict(vars(direct_links(fit, gamma, settings["max_q"], settings["pooled"])))
    write_table(found["links"], folder / "direct_links.tsv")
    write_table(found.pop("path"), folder / "tables/direct_links_path.tsv")
    found |= {
        "links": len(found["links"]),
        "criterion": f"EBIC (γ = {gamma:g})",
        "variables": len(fit.variables),
    }
    _write_record(found, fit, folder / "direct_links.json")


def write_closing(fit: Fit, folder: Path, settings: Settings) -> None:
    """`title` names the dataset, and `claims` is the paper's table, if it has one."""
    shown = {name: value for name, value in settings.items() if name not in ("title", "claims")}
    write_json(shown, folder / "settings.json")
    write_text(summarise(fit, folder, settings), folder / SUMMARY)
    write_report(fit, folder, shown, settings["title"], settings.get("claims"))
