"""Read chosen columns of ICGC's tab-separated files, a batch of rows at a time."""

import gzip
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from copulanet.errors import InputError
from copulanet.files import PathLike

BATCH_BYTES = 1 << 20
TEXT = pa.string()
_REMEDY = "Delete it, or replace it in the mirror folder, and run again."


def is_gzip(path: PathLike) -> bool:
    with Path(path).open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def read_batches(path: PathLike, columns: Mapping[str, pa.DataType]) -> Iterator[pa.RecordBatch]:
    try:
        compressed = is_gzip(path)
        with gzip.open(path) if compressed else Path(path).open("rb") as file:
            header = file.readline(1 << 16).decode("utf-8-sig").rstrip("\r\n").split("\t")
        if absent := [name for name in columns if name not in header]:
            raise InputError(
                f"{path}, line 1: no column {absent[0]!r}. ICGC's files start with a header row. "
                + _REMEDY
            )
        with pa.input_stream(str(path), "gzip" if compressed else None) as stream:
            yield from csv.open_csv(
                stream,
                csv.ReadOptions(block_size=BATCH_BYTES, use_threads=False),
                # ICGC does not quote, and its free text holds stray quotation marks.
                csv.ParseOptions(delimiter="\t", quote_char=False),
                csv.ConvertOptions(column_types=dict(columns), include_columns=list(columns)),
            )
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        raise InputError(f"{path} is a corrupt or truncated gzip ({error}). {_REMEDY}") from error
    except pa.ArrowInvalid as error:
        raise InputError(f"{path} has a damaged row ({str(error)[:300]}). {_REMEDY}") from error


def read_columns(path: PathLike, columns: Mapping[str, pa.DataType]) -> pd.DataFrame:
    batches = list(read_batches(path, columns))
    return pa.Table.from_batches(batches, pa.schema(columns.items())).to_pandas()
