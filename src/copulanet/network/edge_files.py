"""Write the edges: all of them as Parquet, and as many as stay usable as TSV and GraphML."""

import errno
import logging
from collections.abc import Iterable
from pathlib import Path

import igraph
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from copulanet.estimator.discoveries import Discoveries
from copulanet.estimator.edges import EdgeRule, edge_tables
from copulanet.estimator.fit import Fit
from copulanet.files import atomic, write_json, write_table

logger = logging.getLogger(__name__)


def write_edges(
    fit: Fit, rule: EdgeRule, discoveries: Discoveries, max_rows: int, folder: Path
) -> None:
    """Write edges.parquet, edges.tsv, edges.json and network.graphml, in bounded memory."""
    tables = (table.drop(columns="reason") for table in edge_tables(fit, rule, discoveries))
    best, count = _stream(tables, folder / "edges.parquet", max_rows)
    summary = {**vars(rule), "edges": count, "edges_in_tsv": len(best)}
    if count > len(best):
        logger.warning("%s", cap_notice(summary))
    write_table(best, folder / "edges.tsv")
    write_graphml(fit, best, folder / "network.graphml")
    write_json(summary, folder / "edges.json")


def cap_notice(summary: dict[str, object]) -> str:
    return (
        f"edges.tsv and network.graphml hold the {summary['edges_in_tsv']:,} best supported of "
        f"{summary['edges']:,} edges. edges.parquet holds them all."
    )


def _best(tables: list[pd.DataFrame], rows: int) -> pd.DataFrame:
    table = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    return table.sort_values("log10_p", kind="stable").head(rows)


def _stream(tables: Iterable[pd.DataFrame], path: Path, rows: int) -> tuple[pd.DataFrame, int]:
    """Write every table to Parquet; return the best rows, and how many there were."""
    tables = iter(tables)
    kept = [next(tables)]
    first = kept[0].astype({"source": "string", "target": "string"})
    schema = pa.Schema.from_pandas(first, preserve_index=False).remove_metadata()
    count, worst = len(first), 1.0
    names = ["source", "target"]
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(scratch, schema, use_dictionary=names) as writer,
    ):
        writer.write_table(pa.Table.from_pandas(first, schema, preserve_index=False))
        for table in tables:
            writer.write_table(pa.Table.from_pandas(table, schema, preserve_index=False))
            count += len(table)
            kept.append(table[table["log10_p"] < worst])
            if sum(map(len, kept)) > 2 * rows:
                kept = [_best(kept, rows)]
                worst = kept[0]["log10_p"].iloc[-1]
    return _best(kept, rows), count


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


def write_graphml(fit: Fit, edges: pd.DataFrame, path: Path) -> None:
    """Every variable is a node. Cytoscape takes `name` as the node's key and label."""
    ids = fit.variables.index
    nodes = fit.variables.rename(columns={"name": "label"}).assign(name=ids.astype(str))
    graph = igraph.Graph(
        n=len(ids),
        edges=zip(ids.get_indexer(edges["source"]), ids.get_indexer(edges["target"]), strict=True),
        graph_attrs={"name": "Synthetic data" if fit.dataset.synthetic else "copulanet"},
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
