"""The network as GraphML, for Cytoscape."""

import errno
from pathlib import Path

import igraph
import pandas as pd

from copulanet.files import atomic


def _attributes(table: pd.DataFrame) -> dict[str, list[object]]:
    """Plain Python values of one type a column; igraph leaves out a NaN."""
    attributes = {}
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            attributes[name] = column.tolist()
        elif pd.api.types.is_numeric_dtype(column):
            attributes[name] = column.astype(float).tolist()
        else:
            attributes[name] = column.fillna("").astype(str).tolist()
    return attributes


def write_graphml(
    variables: pd.DataFrame, edges: pd.DataFrame, synthetic: bool, path: Path
) -> None:
    """Every variable is a node. Cytoscape takes `name` as the node's key and label."""
    ids = variables.index
    nodes = variables.rename(columns={"name": "label"}).assign(name=ids.astype(str))
    graph = igraph.Graph(
        n=len(ids),
        edges=zip(ids.get_indexer(edges["source"]), ids.get_indexer(edges["target"]), strict=True),
        graph_attrs={"name": "Synthetic data" if synthetic else "copulanet"},
        vertex_attrs=_attributes(nodes),
        edge_attrs=_attributes(edges.drop(columns=["source", "target"])),
    )
    with atomic(path) as scratch, scratch.open("w+b") as file:
        try:
            graph.write_graphml(file)
        except igraph.InternalError as error:
            if "write" not in str(error).lower():
                raise
        # igraph does not report every write that fails.
        file.seek(max(0, scratch.stat().st_size - 20))
        if b"</graphml>" not in file.read():
            raise OSError(errno.ENOSPC, "the file was cut short")
