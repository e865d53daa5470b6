"""Atomic writes, and tables whose text stays text. The Snakefile imports this, so pandas waits."""

from __future__ import annotations

import errno
import json
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from copulanet.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | Path

# A spreadsheet runs a cell that starts like this as a formula, unless it is a plain number.
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?![\d.]+(?:[eE][+-]?\d+)?\Z))")


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has succeeded."""
    path = Path(path)
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.partial.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise InputError(
                f"{path}: the disk is full. Free some space and run the same command again."
            ) from error
        raise
    finally:
        if scratch.exists():
            scratch.unlink()


def link(source: PathLike, path: PathLike) -> None:
    """Give a file a second name; or a copy, where the file system cannot."""
    with atomic(path) as scratch:
        try:
            scratch.hardlink_to(source)
        except OSError:
            shutil.copy2(source, scratch)


def write_text(text: str, path: PathLike) -> None:
    with atomic(path) as scratch:
        # A file name that is not UTF-8 reaches us with characters that cannot be written.
        scratch.write_text(text, encoding="utf-8", errors="replace")


def write_json(content: Any, path: PathLike) -> None:
    write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", path)


def read_json(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _from_text(cell: Any) -> Any:
    guarded = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell)
    return cell[1:] if guarded else cell


def _map_text(table: pd.DataFrame, change: Any) -> pd.DataFrame:
    table, cached = table.rename(columns=change), lru_cache(None, typed=True)(change)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biuf":
            table.isetitem(position, table.iloc[:, position].map(cached, na_action="ignore"))
    return table


def write_table(table: pd.DataFrame, path: PathLike, index: bool = False) -> None:
    """Write a TSV that pandas, R's read.delim and spreadsheets all read the same way."""
    flat = table.reset_index(allow_duplicates=True) if index else table
    flat = _map_text(flat, as_text)
    for position, dtype in enumerate(flat.dtypes):
        if dtype.kind == "b":
            # R and pandas both read this spelling as a truth value.
            flat.isetitem(position, flat.iloc[:, position].map({True: "TRUE", False: "FALSE"}))
        elif dtype == "float64":
            # Several times as fast as pandas' own formatting.
            cells = flat.iloc[:, position].tolist()
            flat.isetitem(position, ["NA" if cell != cell else f"{cell:.10g}" for cell in cells])
    with atomic(path) as scratch:
        flat.to_csv(
            scratch, sep="\t", index=False, na_rep="NA", float_format="%.10g", lineterminator="\n"
        )


def read_table(path: PathLike, **options: Any) -> pd.DataFrame:
    """Read back a table from `write_table`."""
    import pandas as pd

    table = pd.read_csv(path, sep="\t", na_values=["NA"], keep_default_na=False, **options)
    return _map_text(table, _from_text)
