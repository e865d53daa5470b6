"""Fill the template. Each part caps its own size, which keeps the whole under 15 MB."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import yaml

from copulanet.files import PathLike, write_text
from copulanet.network.edge_files import cap_notice
from copulanet.report import assets
from copulanet.report.core import core_variables
from copulanet.report.findings import findings
from copulanet.report.network import build_network
from copulanet.report.results import read_results
from copulanet.report.selection import select_pairs
from copulanet.report.tables import build_tables
from copulanet.report.wording import counted, shorten

LONGEST_SETTINGS = 20_000


def write_report(
    folder: PathLike,
    settings: Mapping[str, Any],
    reproduction: PathLike | None = None,
    direct_links: bool = False,
    *,
    title: str = "",
    seed: int = 0,
    threads: int | None = None,
) -> None:
    """Write report.html into a dataset's folder of results, from the files that are there.

    `settings` is only shown. `reproduction` is the table of the paper's claims, and
    `direct_links` says whether this run made them.
    """
    results = read_results(Path(folder), reproduction, direct_links, threads)
    selection = select_pairs(results.fit, results.rule, core_variables(results.variables))
    scripts = assets.scripts()
    capped = results.edges["edges_in_tsv"] < results.edges["edges"]
    page = _template().render(
        title=title,
        results=results,
        dataset=results.fit.dataset,
        findings=findings(results, selection),
        network=build_network(results, selection, seed),
        tables=build_tables(results),
        figures=assets.figures(results.folder),
        cap_notice=cap_notice(results.edges) if capped else "",
        settings=_as_yaml(settings),
        scripts=scripts,
        styles=assets.styles(),
        policy=assets.security_policy(scripts),
    )
    # A file name that is not UTF-8 reaches us with characters that cannot be written.
    write_text(page.encode(errors="replace").decode(), results.folder / "report.html")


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
