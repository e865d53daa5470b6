"""Fill the template. Each part caps its own size, which keeps the whole under 15 MB."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import yaml

from copulanet.analysis.steps import SURVEY
from copulanet.files import PathLike, read_json, write_text
from copulanet.network.edge_files import cap_notice
from copulanet.network.fit import Fit
from copulanet.network.survey import Survey
from copulanet.report import assets
from copulanet.report.advice import adjustment
from copulanet.report.core import core_variables
from copulanet.report.differences import difference_lines
from copulanet.report.findings import findings
from copulanet.report.meaning import meaning_lines
from copulanet.report.network import build_network
from copulanet.report.results import cautions, read_results
from copulanet.report.selection import select_pairs
from copulanet.report.tables import build_tables, group_tables
from copulanet.report.wording import counted, shorten

LONGEST_SETTINGS = 20_000


def write_report(
    fit: Fit, folder: Path, settings: Mapping[str, Any], title: str, claims: PathLike | None = None
) -> None:
    """Write report.html into a folder of results, from the files that the other steps left there.

    `claims` is the table that sets the paper's beside ours.
    """
    results = read_results(fit, folder, claims, settings["direct_links"])
    survey = Survey.load(folder / SURVEY)
    selection = select_pairs(fit, survey, results.rule, core_variables(results.variables))
    scripts = assets.scripts()
    capped = results.edges["edges_in_tsv"] < results.edges["edges"]
    page = _template().render(
        title=title,
        results=results,
        cautions=cautions(folder, settings),
        dataset=results.fit.dataset,
        checks=read_json(folder / "checks.json")["findings"],
        adjustment=adjustment(fit.dataset.adjusted_for),
        findings=findings(results, selection),
        meaning=meaning_lines(folder),
        differences=difference_lines(folder) if settings["groups"] else [],
        network=build_network(results, selection, settings["seed"]),
        tables=build_tables(results) | (group_tables(results) if settings["groups"] else {}),
        figures=assets.figures(results.folder, *(["differences"] if settings["groups"] else [])),
        cap_notice=cap_notice(results.edges) if capped else "",
        settings=_as_yaml(settings),
        scripts=scripts,
        styles=assets.styles(),
        policy=assets.security_policy(scripts),
    )
    write_text(page, folder / "report.html")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(assets.PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shorten=shorten, counted=counted)
    return environment.get_template("report.html.jinja")


def _as_yaml(settings: Mapping[str, Any]) -> str:
    plain = json.loads(json.dumps(settings, default=str))
    text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True)
    return shorten(text, LONGEST_SETTINGS)
