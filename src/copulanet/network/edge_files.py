"""Write the edges: all of them as Parquet, and as many as stay usable as TSV."""

import json
import logging
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from copulanet.estimator.discoveries import Discoveries
from copulanet.files import atomic, write_json, write_table
from copulanet.network.edges import EdgeRule, edge_tables
from copulanet.network.fit import Fit

logger = logging.getLogger(__name__)


def write_edges(
    fit: Fit, rule: EdgeRule, discoveries: Discoveries, max_rows: int, folder: Path
) -> None:
    """Write edges.parquet, edges.tsv and edges.json, in bounded memory."""
    tables = (table.drop(columns="reason") for table in edge_tables(fit, rule, discoveries))
    adjusted_for = fit.dataset.adjusted_for
    metadata = {"adjusted_for": json.dumps(adjusted_for)}
    best, count = _stream(tables, folder / "edges.parquet", max_rows, metadata)
    summary = {**vars(rule), "edges": count, "edges_in_tsv": len(best)}
    if count > len(best):
        logger.warning("%s", cap_notice(summary))
    write_table(best, folder / "edges.tsv")
    write_json(summary | {"adjusted_for": adjusted_for}, folder / "edges.json")


def cap_notice(summary: dict[str, object]) -> str:
    return (
        f"edges.tsv and network.graphml hold the {summary['edges_in_tsv']:,} best supported of "
        f"{summary['edges']:,} edges. edges.parquet holds them all."
    )


def _best(tables: list[pd.DataFrame], rows: int) -> pd.DataFrame:
    table = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    return table.sort_values("log10_p", kind="stable").head(rows)


def _stream(
    tables: Iterable[pd.DataFrame], path: Path, rows: int, metadata: dict[str, str]
) -> tuple[pd.DataFrame, int]:
    """Write every table to Parquet; return the best rows, and how many there were."""
    tables = iter(tables)
    kept = [next(tables)]
    first = kept[0].astype({"source": "string", "target": "string"})
    schema = pa.Schema.from_pandas(first, preserve_index=False).with_metadata(metadata)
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
