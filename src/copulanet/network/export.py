"""The network as another library's graph."""

from typing import Any

import pandas as pd

from copulanet.errors import InputError
from copulanet.network.edges import (
    DETAILS,
    EdgeRule,
    count_discoveries,
    describe_pairs,
    selected_blocks,
)
from copulanet.network.fit import Fit
from copulanet.network.modules import Modules, check_modules

# Both libraries hold each attribute of each edge as a Python object.
MOST_EDGES = 2_000_000


def as_igraph(fit: Fit, rule: EdgeRule, modules: Modules | None) -> Any:
    import igraph

    nodes, edges = _tables(fit, rule, modules)
    ends = [nodes.index.get_indexer(edges.pop(end)).tolist() for end in ("source", "target")]
    names = fit.dataset.with_text_ids().variables.index.tolist()
    return igraph.Graph(
        len(nodes),
        list(zip(*ends, strict=True)),
        graph_attrs=_about(fit),
        vertex_attrs={"name": names, **_plain(nodes)},
        edge_attrs=_plain(edges),
    )


def as_networkx(fit: Fit, rule: EdgeRule, modules: Modules | None) -> Any:
    try:
        import networkx
    except ImportError:
        raise InputError(
            "NetworkX is not installed. Run `pip install networkx`, or use to_igraph()."
        ) from None

    nodes, edges = _tables(fit, rule, modules)
    ends = edges.pop("source"), edges.pop("target")
    graph = networkx.Graph(**_about(fit))
    graph.add_nodes_from(zip(nodes.index, _records(nodes), strict=True))
    graph.add_edges_from(zip(*ends, _records(edges), strict=True))
    return graph


def _tables(fit: Fit, rule: EdgeRule, modules: Modules | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    nodes = fit.variables.rename(columns={"name": "label"})
    if modules is not None:
        check_modules(modules, fit)
        nodes = nodes.join(modules.variables[["module", "hub_rank", "membership"]])
    blocks, count = [], 0
    for block in selected_blocks(fit, rule, count_discoveries(fit, rule.pooled), *DETAILS):
        blocks.append(block)
        if (count := count + len(block["i"])) > MOST_EDGES:
            raise InputError(
                f"The network has over {MOST_EDGES:,} edges, too many for a graph in memory. "
                "Raise min_abs_rho."
            )
    edges = pd.concat([describe_pairs(fit, block) for block in blocks], ignore_index=True)
    edges = edges[edges["rho"].notna()].drop(columns="reason")
    return nodes, edges.assign(weight=edges["rho"].abs())


def _about(fit: Fit) -> dict[str, Any]:
    dataset = fit.dataset
    return {"synthetic": dataset.synthetic, "adjusted_for": ", ".join(dataset.adjusted_for)}


def _plain(table: pd.DataFrame) -> dict[str, list[Any]]:
    """Python's own types, which the libraries can write to files; None where missing."""
    return {
        str(name): column.astype(object).where(column.notna(), None).tolist()
        for name, column in table.items()
    }


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = _plain(table)
    return [
        {name: value for name, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
