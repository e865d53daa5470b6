"""Every step after the estimate, declared once for the workflow, the command and Python.

The Snakefile imports this, so a step's code is named here and imported only when it runs.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from copulanet.errors import InputError
from copulanet.limits import (
    MOST_FOR_DIRECT_LINKS,
    MOST_FOR_NEAREST,
    MOST_IN_SQUARE_TABLES,
    check_variables,
)

if TYPE_CHECKING:
    from copulanet.network.fit import Fit

ESTIMATE = "estimate.h5"
SUMMARY = "summary.txt"
SURVEY = "survey.npz"


@dataclass(frozen=True)
class Step:
    """`function(fit, folder, settings)` writes the files of `writes` into the folder.

    It gets only the `settings` named here (None is all), so that the workflow knows when to redo
    it. It reads the files of those steps in `needs` that are wanted. A step with a `switch` runs
    when that setting is on, and too many variables are then an error; without one it is skipped.
    `reads` are those of its settings that name files of the user's.
    The same holds for one that reads `all_pairs`, where only strong pairs are stored.
    Outside the workflow, the steps marked `aside` may run in a second process.
    """

    name: str
    title: str
    function: str
    writes: tuple[str, ...]
    needs: tuple[str, ...] = ()
    settings: tuple[str, ...] | None = ()
    switch: str | None = None
    most_variables: int | None = None
    reads: tuple[str, ...] = ()
    all_pairs: bool = False
    aside: bool = False

    def own_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        names = settings if self.settings is None else self.settings
        return {name: settings[name] for name in names}

    def is_on(self, settings: Mapping[str, Any]) -> bool:
        return self.switch is None or bool(settings[self.switch])

    def takes(self, variables: int, settings: Mapping[str, Any]) -> bool:
        if self.all_pairs and settings["store"] != "all":
            return False
        return self.most_variables is None or variables <= self.most_variables

    def run(self, fit: "Fit", folder: Path, settings: Mapping[str, Any], **more: Any) -> None:
        pkgutil.resolve_name(f"copulanet.{self.function}")(
            fit, folder, self.own_settings(settings), **more
        )


def _figures(*names: str) -> list[str]:
    return [f"figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]


def _tables(*names: str) -> list[str]:
    return [f"tables/{name}.tsv" for name in names]


_EDGE_RULE = ("max_q", "min_abs_rho", "pooled")
_COMPARISONS = ("histograms", "copula_vs_spearman", "copula_vs_kendall", "links_by_threshold")
# In an order in which they can run.
_STEPS = (
    Step(
        "checks",
        "Checks",
        "analysis.outputs:write_checks",
        ("checks.json", *_tables("drivers", "sample_checks"), *_figures("samples")),
        aside=True,
    ),
    Step(
        "edges",
        "Edges",
        "analysis.outputs:write_evidence",
        (
            *("variables.tsv", "edges.tsv", "edges.parquet", "edges.json", SURVEY),
            *_tables("dropped", "support"),
            *_figures("support"),
        ),
        settings=(*_EDGE_RULE, "max_rows", "thresholds", "hub_threshold"),
    ),
    Step(
        "modules",
        "Modules",
        "analysis.outputs:write_modules",
        (
            *("modules.tsv", "modules.json", "module_scores.tsv", "network.graphml"),
            *_tables("module_summary"),
        ),
        needs=("edges",),
        settings=(*_EDGE_RULE, "resolution", "seed"),
    ),
    Step(
        "meaning",
        "Traits and gene sets",
        "analysis.meaning:write_meaning",
        (
            *(f"module_{name}.tsv" for name in ("names", "traits", "variables", "enrichment")),
            *("meaning.json", *_tables("symbols"), *_figures("module_traits")),
        ),
        needs=("modules",),
        settings=("traits", "gene_sets", "gtf", "max_q"),
        reads=("gene_sets", "gtf"),
    ),
    Step(
        "differences",
        "Differences between groups",
        "analysis.compare:write_differences",
        (
            *(f"differences.{suffix}" for suffix in ("tsv", "parquet", "json")),
            *("rewiring.tsv", "module_preservation.tsv"),
            *_tables("group_modules"),
            *_figures("differences"),
        ),
        needs=("modules",),
        settings=("groups", *_EDGE_RULE, "max_rows", "resolution", "seed"),
        switch="groups",
    ),
    Step(
        "figures",
        "Figures",
        "analysis.outputs:write_figures",
        (
            *_figures(*_COMPARISONS, "network_copula", "network_spearman", "network_kendall"),
            *_tables(*_COMPARISONS, "network_sizes", "network_edges", "network_nodes", "hubs"),
        ),
        needs=("edges",),
        settings=("thresholds", "hub_threshold", "hub_degree", "seed"),
        aside=True,
    ),
    Step(
        "square_tables",
        "Square tables",
        "analysis.outputs:write_square_tables",
        ("copula.tsv", "spearman.tsv", "kendall.tsv"),
        most_variables=MOST_IN_SQUARE_TABLES,
        all_pairs=True,
    ),
    Step(
        "nearest_correlation",
        "The nearest matrix",
        "analysis.outputs:write_nearest",
        ("nearest_correlation.tsv", "nearest_correlation.json"),
        switch="nearest_correlation",
        most_variables=MOST_FOR_NEAREST,
        all_pairs=True,
    ),
    Step(
        "direct_links",
        "Direct links",
        "analysis.outputs:write_direct_links",
        ("direct_links.tsv", "direct_links.json", *_tables("direct_links_path")),
        settings=("max_q", "pooled", "ebic_gamma"),
        switch="direct_links",
        most_variables=MOST_FOR_DIRECT_LINKS,
        all_pairs=True,
    ),
    Step(
        "html_report",
        "The report",
        "analysis.outputs:write_closing",
        ("report.html", SUMMARY, "settings.json"),
        needs=(
            *("checks", "edges", "modules", "meaning", "differences", "figures"),
            *("nearest_correlation", "direct_links"),
        ),
        settings=None,
    ),
)
STEPS = {step.name: step for step in _STEPS}


def wanted_steps(settings: Mapping[str, Any], variables: int) -> list[Step]:
    """Raises if a step that was asked for cannot take this many variables."""
    steps = [step for step in STEPS.values() if step.is_on(settings)]
    for step in steps:
        if step.switch and step.most_variables:
            check_variables(step.title, variables, step.most_variables)
        if step.switch and not step.takes(variables, settings):
            raise InputError(
                f"{step.title}: every pair is needed. Use --store all (config key `store`)."
            )
    return [step for step in steps if step.takes(variables, settings)]


def stages(steps: list[Step]) -> tuple[list[Step], list[Step], list[Step], list[Step]]:
    """What the steps marked `aside` need; those steps; what can run beside them; and the rest."""
    moved = [step for step in steps if step.aside]
    earlier = {name for step in moved for name in step.needs}
    for step in reversed(steps):
        earlier.update(step.needs if step.name in earlier else ())
    later = {step.name for step in moved}
    for step in steps:
        later.update([step.name] if later.intersection(step.needs) else ())
    return (
        [step for step in steps if step.name in earlier],
        moved,
        [step for step in steps if step.name not in earlier | later],
        [step for step in steps if step.name in later and not step.aside],
    )


def closing_words(folder: Path) -> str:
    summary = (folder / SUMMARY).read_text(encoding="utf-8")
    return f"{summary}The results are in {folder}; start with {folder / 'report.html'}."
