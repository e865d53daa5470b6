"""Write the edges: all of them as Parquet, and as many as stay usable as TSV."""

import json
import logging
import shutil
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from copulanet.estimator.sides import Side
from copulanet.files import PathLike, atomic, link, write_json, write_table
from copulanet.network.edges import describe_pairs, edge_columns, whole_side
from copulanet.network.survey import Survey, walk
from copulanet.store.pairs import Block, Pairs

logger = logging.getLogger(__name__)
_ENDS = ["source", "target"]


def _named(positions: np.ndarray, ids: pa.Array) -> pa.Array:
    """With a dictionary of the tile's own ids, which Parquet stores as it is."""
    first, last = (positions.min(), positions.max()) if len(positions) else (0, 0)
    codes = (positions - first).astype(np.int32)
    return pa.DictionaryArray.from_arrays(codes, ids[first : last + 1], safe=False)


def _as_table(fit: Pairs, ids: pa.Array, whole: Side | None, block: Block) -> pa.Table:
    ends = {name: _named(block[end], ids) for name, end in zip(_ENDS, "ij", strict=True)}
    return pa.table(
        ends | {name: pa.array(own) for name, own in edge_columns(fit, block, whole).items()}
    )


def write_parquet(tables: Iterable[pa.Table], adjusted_for: Sequence[str], path: PathLike) -> None:
    tables = iter(tables)
    first = next(tables)
    # Measured numbers hardly compress, and trying takes most of the time.
    plain = {field.name: "none" if field.type == "double" else "snappy" for field in first.schema}
    options = {"use_dictionary": _ENDS, "compression": plain, "write_statistics": False}
    # Without Arrow's own schema, the ids are read back as text and not as categories.
    options |= {"store_schema": False, "write_batch_size": 2**15}
    with atomic(path) as scratch:
        with pq.ParquetWriter(scratch, first.schema, **options) as writer:
            writer.add_key_value_metadata({"adjusted_for": json.dumps(adjusted_for)})
            for table in chain([first], tables):
                writer.write_table(table)
        _remove(Path(path))


def _remove(path: Path) -> None:
    """Make way, where an earlier run left a folder of parts."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)


def write_all_edges(
    fit: Pairs, settings: Mapping[str, Any], path: PathLike, share: slice = slice(None)
) -> Survey:
    """Write the edges in a share of the tiles, in bounded memory; return what else is there."""
    survey, ids = Survey(settings["max_rows"]), fit.dataset.variables.index
    describe = partial(_as_table, fit, pa.array([str(own) for own in ids]), whole_side(fit))
    write_parquet(walk(fit, settings, survey, describe, share), fit.dataset.adjusted_for, path)
    return survey


def join_edges(parts: Sequence[PathLike], path: PathLike) -> None:
    files = [pq.ParquetFile(part) for part in parts]
    tables = (file.read_row_group(k) for file in files for k in range(file.num_row_groups))
    write_parquet(tables, json.loads(files[0].schema_arrow.metadata[b"adjusted_for"]), path)


def keep_edges(parts: Sequence[PathLike], folder: Path) -> None:
    """A folder of the parts, which Parquet readers open as one table. No edge is read."""
    with atomic(folder) as scratch:
        try:
            for job, part in enumerate(parts):
                link(part, scratch / f"part-{job:05}.parquet")
        except BaseException:
            _remove(scratch)
            raise
        _remove(folder)
        folder.unlink(missing_ok=True)


def write_best_edges(fit: Pairs, survey: Survey, settings: Mapping[str, Any], folder: Path) -> None:
    """edges.tsv and edges.json."""
    best = describe_pairs(fit, survey.best("edges")).drop(columns="reason")
    summary = {name: settings[name] for name in ("max_q", "min_abs_rho", "pooled")}
    summary |= {"edges": int(survey.counts["degree"].sum()) // 2, "edges_in_tsv": len(best)}
    if summary["edges"] > len(best):
        logger.warning("%s", cap_notice(summary))
    write_table(best, folder / "edges.tsv")
    write_json(summary | {"adjusted_for": fit.dataset.adjusted_for}, folder / "edges.json")


def cap_notice(summary: dict[str, object]) -> str:
    return (
        f"edges.tsv and network.graphml hold the {summary['edges_in_tsv']:,} best supported of "
        f"{summary['edges']:,} edges. edges.parquet holds them all."
    )
