"""The page's tables. Cells stay numbers, so that the page can sort them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from copulanet.figures.style import METHOD_SYMBOLS
from copulanet.report.results import Results
from copulanet.report.wording import shorten

MOST_ROWS, ROWS_A_MODULE = 3_000, 15
# A column's heading, and its style: one of those in page/table.js.
Columns = Mapping[str, tuple[str, str]]
MODULE, Q = {"module": ("Module", "module")}, {"q_value": ("q", "q")}
RHO = {"rho": ("rho", "decimal")}
EVIDENCE = RHO | {"ci_low": ("95% from", "decimal"), "ci_high": ("to", "decimal")} | Q
ENDS = {"source": ("Variable", "variable"), "target": ("With", "variable")}
VARIABLE = {"id": ("Variable", "variable")}


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    columns: Columns  # Those that the frame lacks, or has no value in, are not shown.
    file: str  # Where all rows are.
    total: int | None = None

    def __len__(self) -> int:
        return len(self.frame)

    def content(self, ids: pd.Index, room: float, clean: Callable[[str], str]) -> dict[str, Any]:
        frame = self.frame.head(max(int(MOST_ROWS * room), 1))
        names = [name for name in self.columns if name in frame and frame[name].notna().any()]

        def cell(value: Any, style: str) -> Any:
            if pd.isna(value):
                return None
            if style == "variable":
                return [ids.get_loc(value) if value in ids else None, shorten(value, 80)]
            if style == "text":
                return shorten(clean(str(value)))
            return value if isinstance(value, int) else float(f"{value:.7g}")

        cells = [
            [cell(own, self.columns[name][1]) for own in frame[name].tolist()] for name in names
        ]
        return {
            "columns": [self.columns[name] for name in names],
            "rows": list(zip(*cells, strict=True)),
            "total": self.total or len(self),
            "file": self.file,
        }


def build_tables(results: Results, groups: bool) -> dict[str, Table]:
    tables = {**_data(results), **_modules(results), **_comparison(results)}
    if results.direct_links is not None:
        links = results.direct_links.sort_values("partial_correlation", key=abs, ascending=False)
        partial = {"partial_correlation": ("Partial correlation", "decimal")}
        tables["direct_links"] = Table(links, ENDS | partial | RHO | Q, "direct_links.tsv")
    if results.claims is not None:
        columns = {name: (name.capitalize(), "text") for name in results.claims}
        differs = results.claims["verdict"] == "differs"
        tables["differences"] = Table(results.claims[differs], columns, "reproduction.tsv")
        tables["claims"] = Table(results.claims[~differs], columns, "reproduction.tsv")
    return tables | (_groups(results) if groups else {})


def _data(results: Results) -> dict[str, Table]:
    variables, dropped, file = results.variables, results.table("dropped"), "tables/dropped.tsv"
    layers = variables.assign(linked=variables["degree"] > 0).groupby("layer", sort=False)
    layers = layers.agg(
        size=("n", "size"), n=("n", "median"), linked=("linked", "sum"), joined=("module", "count")
    )
    layer = {"layer": ("Layer", "text")}
    counts = {
        "size": ("Variables", "count"),
        "n": ("Samples (median)", "count"),
        "linked": ("With an edge", "count"),
        "joined": ("In a module", "count"),
    }
    shares = {
        "column": ("Column", "text"),
        "share": ("Variance explained", "percent"),
        "p_value": ("p, corrected", "q"),
        "goes_with": ("Overlaps with", "text"),
    }
    reasons = dropped.groupby(["kind", "reason"]).size().reset_index(name="count")
    reasons = reasons.sort_values("count", ascending=False, kind="stable")
    kind, reason = {"kind": ("What", "text")}, {"reason": ("Why", "text")}
    unused = variables[variables["reason"] != ""].reset_index()
    return {
        "layers": Table(layers.reset_index(), layer | counts, "variables.tsv"),
        "drivers": Table(results.table("drivers"), layer | shares, "tables/drivers.tsv"),
        "reasons": Table(reasons, kind | reason | {"count": ("Count", "count")}, file),
        "dropped": Table(dropped, kind | {"id": ("Which", "text")} | reason, file),
        "unestimated": Table(unused, VARIABLE | reason, "variables.tsv"),
    }


def _modules(results: Results) -> dict[str, Table]:
    overview = MODULE | {
        "size": ("Variables", "count"),
        "layers": ("Layers", "text"),
        "stability": ("Stability", "decimal"),
        "trait": ("Closest trait", "text"),
        "trait_rho": ("rho", "decimal"),
        "binary": ("Goes with", "variable"),
    }
    modules = results.described.reset_index()
    if results.variables["layer"].nunique() == 1:
        del overview["layers"]
    tables = {"modules": Table(modules, overview, "tables/module_summary.tsv")}
    columns = {
        "traits": {"trait": ("Trait", "text"), "level": ("Level", "text")} | EVIDENCE,
        "variables": {"variable": ("Variable", "variable"), "carriers": ("Carriers", "count")}
        | EVIDENCE,
        "enrichment": {"gene_set": ("Gene set", "text"), "overlap": ("Shared", "count")}
        | {"set_genes": ("In the set", "count"), **Q, "genes": ("Genes", "text")},
    }
    for name, own in columns.items():
        rows = results.file(f"module_{name}").sort_values("p_value", kind="stable")
        rows = rows[rows["q_value"] <= results.meaning["max_q"]]
        # Modules take turns, as do layers, so that no strong one fills the table.
        turn = rows.groupby(["module", *(["layer"] if "layer" in rows else [])]).cumcount()
        best = turn[turn < ROWS_A_MODULE].nsmallest(MOST_ROWS).index
        tables[name] = Table(
            rows[rows.index.isin(best)], MODULE | own, f"module_{name}.tsv", len(rows)
        )
    return tables


def _groups(results: Results) -> dict[str, Table]:
    pairs, rewiring, modules = map(results.file, ("differences", "rewiring", "module_preservation"))
    each = {
        own: (f"rho in {shorten(own[4:], 30)}", "decimal") for own in pairs if own[:4] == "rho_"
    }
    rewiring = rewiring[rewiring["changed"] > 0]
    rewiring = rewiring.sort_values(["changed", "rewiring"], ascending=False)
    rewired = {"changed": ("Pairs that changed", "count"), "rewiring": ("Rewiring", "decimal")}
    held = {
        "found_in": ("Found in", "text"),
        "module": ("Module", "count"),
        "size": ("Variables", "count"),
        "group": ("Group", "text"),
        "cohesion": ("Cohesion", "decimal"),
        "chance": ("By chance", "decimal"),
        "verdict": ("Verdict", "text"),
        "mean_score": ("Mean score", "decimal"),
        "score_q_value": ("Scores differ, q", "q"),
    }
    return {
        "changes": Table(
            pairs, ENDS | each | {"change": ("Change", "text")} | Q, "differences.tsv"
        ),
        "rewiring": Table(rewiring, VARIABLE | rewired, "rewiring.tsv"),
        "preservation": Table(modules, held, "module_preservation.tsv"),
    }


def _comparison(results: Results) -> dict[str, Table]:
    threshold = {"threshold": ("Threshold", "decimal")}
    sizes = results.table("network_sizes").pivot(
        index="threshold", columns="method", values="links"
    )
    methods = {method: (symbol, "count") for method, symbol in METHOD_SYMBOLS.items()}
    support = results.table("support")
    counts = {"edges": ("Pairs above it", "count"), "supported": ("Supported", "count")}
    degrees = VARIABLE | {
        "genes": ("Genes", "text"),
        "degree": ("Copula", "count"),
        "degree_spearman": ("Spearman", "count"),
        "degree_kendall": ("Kendall", "count"),
    }
    hubs = results.table("hubs")
    return {
        "sizes": Table(sizes.reset_index(), threshold | methods, "tables/network_sizes.tsv"),
        "support": Table(
            support[support["edges"] > 0],
            {"layers": ("Layers", "text")} | threshold | counts,
            "tables/support.tsv",
        ),
        "threshold_hubs": Table(hubs.head(100), degrees, "tables/hubs.tsv", len(hubs)),
    }
