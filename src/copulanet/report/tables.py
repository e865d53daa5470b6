"""The page's tables: formatted, and cut to a length that people read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from copulanet.figures.style import METHOD_SYMBOLS
from copulanet.network.modules import HUBS_A_MODULE
from copulanet.report.results import Results
from copulanet.report.wording import shorten

# A column's style is a format for numbers, or one of these.
TEXT, VARIABLE, VARIABLES = "text", "variable", "variables"
COUNT = ",.0f"


@dataclass(frozen=True)
class Table:
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str | list[str]]]  # A list holds ids, which link to the network.
    total: int
    file: str  # Where all rows are.


def _table(
    frame: pd.DataFrame, columns: Mapping[str, tuple[str, str]], file: str, most: int
) -> Table:
    """`columns` gives the heading and the style of each column to show."""
    headings, styles = zip(*columns.values(), strict=True)
    rows = [
        [_cell(value, style) for value, style in zip(row, styles, strict=True)]
        for row in frame[list(columns)].head(most).itertuples(index=False)
    ]
    numeric = [style not in (TEXT, VARIABLE, VARIABLES) for style in styles]
    return Table(list(headings), numeric, rows, len(frame), file)


def _cell(value: Any, style: str) -> str | list[str]:
    if style == VARIABLES:
        return value
    if pd.isna(value):
        return ""
    if style == VARIABLE:
        return [value]
    return shorten(value) if style == TEXT else format(value, style)


def build_tables(results: Results) -> dict[str, Table]:
    tables = {**_network(results), **_meaning(results), **_comparison(results), **_dropped(results)}
    if results.direct_links is not None:
        tables["direct_links"] = _direct_links(results.direct_links)
    if results.claims is not None:
        columns = {name: (name.capitalize(), TEXT) for name in results.claims}
        differs = results.claims["verdict"] == "differs"
        tables["differences"] = _table(results.claims[differs], columns, "reproduction.tsv", 50)
        tables["claims"] = _table(results.claims[~differs], columns, "reproduction.tsv", 200)
    return tables


def group_tables(results: Results) -> dict[str, Table]:
    pairs, rewiring, modules = map(results.file, ("differences", "rewiring", "module_preservation"))
    columns = {"source": ("Source", VARIABLE), "target": ("Target", VARIABLE)}
    columns |= {
        own: (f"rho in {shorten(own[4:], 30)}", ".2f") for own in pairs if own.startswith("rho_")
    }
    columns |= ({"change": ("Change", TEXT)} if "change" in pairs else {}) | {
        "q_value": ("q", ".2g")
    }
    rewiring = rewiring[rewiring["changed"] > 0].sort_values(
        ["changed", "rewiring"], ascending=False
    )
    rewired = {"id": ("Variable", VARIABLE), "changed": ("Pairs that changed", COUNT)}
    held = {
        "found_in": ("Found in", TEXT),
        "module": ("Module", COUNT),
        "size": ("Variables", COUNT),
    }
    held |= {
        "group": ("Group", TEXT),
        "cohesion": ("Cohesion", ".2f"),
        "chance": ("By chance", ".2f"),
    }
    held |= {
        "verdict": ("Verdict", TEXT),
        "mean_score": ("Mean score", ".2f"),
        "score_q_value": ("Scores differ, q", ".2g"),
    }
    return {
        "changes": _table(pairs, columns, "differences.tsv", 50),
        "rewiring": _table(
            rewiring, rewired | {"rewiring": ("Rewiring", ".1f")}, "rewiring.tsv", 20
        ),
        "preservation": _table(modules, held, "module_preservation.tsv", 60),
    }


def _network(results: Results) -> dict[str, Table]:
    modules = {
        "module": ("Module", COUNT),
        "name": ("Name", TEXT),
        "group": ("Group", COUNT),
        "size": ("Variables", COUNT),
        "edges": ("Edges", COUNT),
        "stability": ("Stability", ".2f"),
        "layers": ("Layers", TEXT),
        "hubs": ("Hubs", VARIABLES),
        "trait": ("Closest trait", TEXT),
        "trait_rho": ("rho", ".2f"),
    }
    hubs = {
        "id": ("Variable", VARIABLE),
        "module": ("Module", COUNT),
        "degree": ("Edges", COUNT),
        "strength": ("Strength", ",.1f"),
    }
    linked = results.variables[results.variables["degree"] > 0].reset_index()
    linked = linked.sort_values(["degree", "strength"], ascending=False, kind="stable")
    leading = results.variables[results.variables["hub_rank"] <= HUBS_A_MODULE]
    ids = leading.sort_values("hub_rank").reset_index().groupby("module")["id"].agg(list)
    summary = results.table("module_summary")
    summary["hubs"] = summary["module"].map(ids)
    names = results.of_modules("names").set_index("module")[["name", "trait", "trait_rho"]]
    summary = summary.join(names, on="module").sort_values("rank")
    filled = {"module", *summary.dropna(axis=1, how="all")}
    modules = {name: own for name, own in modules.items() if name in filled}
    return {
        "modules": _table(summary, modules, "tables/module_summary.tsv", 50),
        "hubs": _table(linked, hubs, "modules.tsv", 10),
    }


def _meaning(results: Results) -> dict[str, Table]:
    module, q = {"module": ("Module", COUNT), "name": ("Name", TEXT)}, {"q_value": ("q", ".2g")}
    evidence = {"rho": ("rho", ".2f"), "ci_low": ("From", ".2f"), "ci_high": ("To", ".2f"), **q}
    columns = {
        "traits": {"trait": ("Trait", TEXT), "level": ("Level", TEXT), **module, **evidence},
        "variables": {"variable": ("Variable", VARIABLE), "carriers": ("Carriers", COUNT)}
        | module
        | evidence,
        "enrichment": {"module": module["module"], "gene_set": ("Gene set", TEXT)}
        | {"overlap": ("Shared", COUNT), "set_genes": ("In the set", COUNT), **q}
        | {"genes": ("Genes", TEXT)},
    }
    # The best few of each, so that one strong trait, layer or module does not fill its table.
    turns = {"traits": ("trait", 3), "variables": ("layer", 15), "enrichment": ("module", 2)}
    names, tables = results.of_modules("names").set_index("module")["name"], {}
    for name, (by, most) in turns.items():
        rows = results.of_modules(name).sort_values("p_value", kind="stable")
        rows = rows[rows["q_value"] <= results.meaning["max_q"]]
        best = rows.groupby(by).head(most).assign(name=lambda own: own["module"].map(names))
        shown = {key: own for key, own in columns[name].items() if key != "name" or names.count()}
        tables[name] = replace(_table(best, shown, f"module_{name}.tsv", 50), total=len(rows))
    return tables


def _direct_links(links: pd.DataFrame) -> Table:
    columns = {
        "source": ("Variable", VARIABLE),
        "target": ("Linked to", VARIABLE),
        "partial_correlation": ("Partial correlation", ".2f"),
        "rho": ("rho", ".2f"),
        "q_value": ("q", ".2g"),
    }
    links = links.sort_values("partial_correlation", key=abs, ascending=False, kind="stable")
    return _table(links, columns, "direct_links.tsv", 50)


def _comparison(results: Results) -> dict[str, Table]:
    threshold = {"threshold": ("Threshold", "g")}
    sizes = results.table("network_sizes").pivot(
        index="threshold", columns="method", values="links"
    )
    methods = {method: (symbol, COUNT) for method, symbol in METHOD_SYMBOLS.items()}
    support = results.table("support")
    counts = {"edges": ("Pairs above it", COUNT), "supported": ("Supported", COUNT)}
    hubs = results.table("hubs")
    degrees = {
        "id": ("Variable", VARIABLE),
        **({"genes": ("Genes", TEXT)} if "genes" in hubs else {}),
        "degree": ("Copula", COUNT),
        "degree_spearman": ("Spearman", COUNT),
        "degree_kendall": ("Kendall", COUNT),
    }
    return {
        "sizes": _table(sizes.reset_index(), threshold | methods, "tables/network_sizes.tsv", 20),
        "support": _table(
            support[support["edges"] > 0],
            {"layers": ("Layers", TEXT)} | threshold | counts,
            "tables/support.tsv",
            100,
        ),
        "threshold_hubs": _table(hubs, degrees, "tables/hubs.tsv", 10),
    }


def _dropped(results: Results) -> dict[str, Table]:
    dropped, file = results.table("dropped"), "tables/dropped.tsv"
    reasons = dropped.groupby(["kind", "reason"]).size().reset_index(name="count")
    reasons = reasons.sort_values("count", ascending=False, kind="stable")
    kind, reason = {"kind": ("What", TEXT)}, {"reason": ("Why", TEXT)}
    unused = results.variables[results.variables["reason"] != ""].reset_index()
    return {
        "reasons": _table(reasons, kind | reason | {"count": ("Count", COUNT)}, file, 30),
        "dropped": _table(dropped, kind | {"id": ("Which", TEXT)} | reason, file, 200),
        "unestimated": _table(unused, {"id": ("Variable", TEXT)} | reason, "variables.tsv", 50),
    }
