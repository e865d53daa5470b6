"""Atomic writes, and tables whose text stays text. The Snakefile imports this, so pandas waits."""

from __future__ import annotations

import errno
import json
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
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
_NEEDS_QUOTES = re.compile('[\t\n\r"]')
_CELLS_AT_ONCE = 2**19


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
    field = lru_cache(None, typed=True)(_field)
    step = max(_CELLS_AT_ONCE // max(flat.shape[1], 1), 1000)
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write("\t".join(map(field, flat.columns)) + "\n")
        for start in range(0, len(flat), step):
            columns = [_cells(own, field) for _, own in flat.iloc[start : start + step].items()]
            # One format a row is several times as fast as pandas' writer.
            row = "\t".join(style for style, _ in columns) + "\n"
            lines = map(row.__mod__, zip(*(cells for _, cells in columns), strict=True))
            # Readers skip an empty line.
            file.writelines('""\n' if line == "\n" else line for line in lines)


def _field(cell: Any) -> str:
    text = str(as_text(cell))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(column: pd.Series, field: Callable[[Any], str]) -> tuple[str, list[Any]]:
    """A %-format, and the values for it."""
    kind, missing = column.dtype.kind, column.isna().to_numpy()
    style, cells = "%.10g" if kind == "f" else "%s", column[~missing].tolist()
    if kind == "b":
        # R and pandas both read this spelling as a truth value.
        cells = ["TRUE" if cell else "FALSE" for cell in cells]
    elif kind not in "iuf":
        cells = list(map(field, cells))
    if not missing.any():
        return style, cells
    present = iter(cells)
    return "%s", ["NA" if gap else style % next(present) for gap in missing.tolist()]


def read_table(path: PathLike, **options: Any) -> pd.DataFrame:
    """Read back a table from `write_table`."""
    import pandas as pd

    table = pd.read_csv(path, sep="\t", na_values=["NA"], keep_default_na=False, **options)
    return _map_text(table, _from_text)
