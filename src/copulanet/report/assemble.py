"""Fill the template. Each part has a cap, and all caps shrink until the page is under 15 MB."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import yaml
from jinja2.utils import htmlsafe_json_dumps

from copulanet.analysis.steps import SURVEY
from copulanet.files import PathLike, write_text
from copulanet.network.drivers import TOTALS
from copulanet.network.edge_files import cap_notice
from copulanet.network.fit import Fit
from copulanet.network.survey import Survey
from copulanet.report import assets
from copulanet.report.advice import adjustment
from copulanet.report.differences import difference_lines
from copulanet.report.findings import findings
from copulanet.report.meaning import meaning_lines
from copulanet.report.methods import methods
from copulanet.report.paths import WithoutFolders
from copulanet.report.payload import network
from copulanet.report.results import cautions, read_results
from copulanet.report.selection import select_pairs
from copulanet.report.tables import build_tables
from copulanet.report.values import sample_values
from copulanet.report.wording import counted, shorten

MOST_BYTES = 14_900_000
ROOMS = [0.7**step for step in range(24)]
LONGEST_SETTINGS = 20_000


def write_report(
    fit: Fit, folder: Path, settings: Mapping[str, Any], title: str, claims: PathLike | None = None
) -> None:
    """Write report.html into a folder of results, from the files that the other steps left there.

    `claims` is the table that sets the paper's beside ours.
    """
    settings = json.loads(json.dumps(settings, default=str))
    clean, groups, seed = WithoutFolders(settings), settings["groups"], settings["seed"]
    shown, private = clean.settings(settings), settings.get("omit_sample_values")
    results = read_results(fit, folder, claims, settings["direct_links"])
    counts = Survey.load(folder / SURVEY).counts
    selection = select_pairs(results, int(counts["between_layers"]))
    tables, scripts = build_tables(results, bool(groups)), assets.scripts()
    capped = results.edges["edges_in_tsv"] < results.edges["edges"]
    left_out = ["samples"] * bool(private) + ["differences"] * (not groups)
    sheet = [] if fit.dataset.sheet is None else list(fit.dataset.sheet)
    template = _environment(clean).get_template("report.html.jinja")
    parts = {
        "title": title,
        "results": results,
        "warnings": fit.dataset.warnings + cautions(folder, settings),
        "dataset": fit.dataset,
        "has_sheet": any(str(name).rpartition(":")[2] not in TOTALS for name in sheet),
        "adjustment": adjustment(fit.dataset.adjusted_for),
        "found": findings(results, selection, counts),
        "meaning": meaning_lines(folder, results.described),
        "differences": difference_lines(folder) if groups else [],
        "tables": tables,
        "figures": assets.figures(folder, left_out),
        "cap_notice": cap_notice(results.edges) if capped else "",
        "methods": methods(results, shown),
        "settings": shorten(
            yaml.safe_dump(shown, sort_keys=False, allow_unicode=True), LONGEST_SETTINGS
        ),
        "scripts": scripts,
        "styles": assets.styles(),
        "policy": assets.security_policy(scripts),
    }
    ids = results.variables.index
    for room in ROOMS:
        data, members = network(results, selection, counts["unsupported"], seed, room)
        data |= {
            "values": None if private else sample_values(results, members, groups, seed, room),
            "tables": {name: table.content(ids, room, clean) for name, table in tables.items()},
            "adjusted": bool(fit.dataset.adjusted_for),
            "groups": groups and shorten(groups, 80),
        }
        text = htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)
        page = template.render(parts, data=data, json=text, searchable=len(members))
        if len(page.encode()) <= MOST_BYTES:
            break
    write_text(page, folder / "report.html")


def _environment(clean: WithoutFolders) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(assets.PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shorten=shorten, counted=counted, without_folders=clean)
    return environment
