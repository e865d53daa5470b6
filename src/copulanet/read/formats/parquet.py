"""A Parquet table."""

from collections.abc import Iterator
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.ids import assign_roles, check_ids, names_ids
from copulanet.read.formats.labels import clean
from copulanet.read.formats.layouts import read_records
from copulanet.read.formats.maf import is_maf_header
from copulanet.read.formats.missing import settle_missing
from copulanet.read.formats.numbers import NumberParser, dashes_to_missing, refuse_infinite
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.formats.tools import DECOYS
from copulanet.read.sheet import Sheet, option

_BATCH_CELLS = 2_000_000


def read_parquet(reading: Reading) -> Sheet:
    import pyarrow.parquet as pq

    with Path(reading.path).open("rb") as raw, reading.parsing("Parquet"):
        file = pq.ParquetFile(raw)
        schema, count = file.schema_arrow, file.metadata.num_rows
        if is_maf_header(schema.names) or reading.options.long or reading.options.mutations:
            return read_records(reading, chain([Record(1, schema.names)], _records(file)))
        limits.check_size(reading.path, count, len(schema) - 1)
        if not count or len(schema) < 2:
            raise InputError(f"{reading.path} has no ids with values. Export it again.")
        return _read_table(reading, file, schema, count)


def _read_table(reading: Reading, file: Any, schema: Any, count: int) -> Sheet:
    stored = schema.names
    names = ["" if name.startswith("__index_level_") else clean(name) for name in stored]
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [stored.index(name) for name in index if isinstance(name, str) and name in stored]
    first = _id_position(reading, schema, names, index)
    ids = _strings(file.read([stored[first]]).column(0)[:100])
    roles = assign_roles(reading, names, [[own] * len(names) for own in ids[:5]], first)
    others = {roles.ids, *roles.dropped, *(at for at in index if not names[at])}
    kept = [at for at in range(len(names)) if at not in others]
    if not kept or not all(names[at] for at in kept):
        raise InputError(f"{reading.path} lacks named columns of values. Export it again.")

    numbers = np.empty((count, len(kept)), order="F")
    blank = np.zeros(numbers.shape, bool, order="F")
    worded: list[int] = []
    text: dict[int, np.ndarray] = {}
    parser = NumberParser(
        reading,
        lambda at: f"row {at % count + 1}, column {quoted(names[kept[worded[at // count]]])}",
    )
    rows = [clean(own) for own in _strings(_column(file, stored, roles.ids))]
    for column, array in enumerate(_columns(file, stored, kept, count)):
        if _is_numeric(array.type):
            numbers[:, column] = array.cast("float64", safe=False).to_numpy()
            if array.null_count:
                blank[:, column] = array.is_null().to_numpy()
            continue
        worded.append(column)
        numbers[:, column], words = parser.parse(_strings(array))
        if words is not None:
            text[column] = words
    parsed = numbers[:, worded].ravel("F")
    parser.settle(parsed)
    numbers[:, worded] = parsed.reshape((count, len(worded)), order="F")
    blank[:, worded] = np.frombuffer(parser.blank, bool).reshape((count, len(worded)), order="F")
    if roles.tool:
        real = np.array([not own.startswith(DECOYS) for own in rows])
        for at in roles.flags:
            real &= np.array(_strings(_column(file, stored, at))) != "+"
        if flagged := list(compress(rows, ~real)):
            reading.notes.append(f"Contaminants and decoys were left out: {some(flagged)}.")
        rows, numbers, blank = list(compress(rows, real)), numbers[real], blank[real]
        text = {column: words[real] for column, words in text.items()}
    settle_missing(reading, numbers, text, blank, roles.missing)
    dashes_to_missing(reading, text)
    if not all(rows):
        raise reading.error(
            rows.index("") + 1,
            f"this row has no id. Give it one, or name their column with {option('id_column')}.",
        )
    check_ids(reading, names[roles.ids], rows)
    columns = [roles.samples.get(at, names[at]) for at in kept]
    sheet = Sheet(reading.path, names[roles.ids], rows, columns, numbers, text)
    sheet.chosen = bool(roles.tool or reading.options.keep_columns)
    sheet.samples_in, sheet.evidence = roles.samples_in, roles.evidence
    refuse_infinite(sheet)
    return sheet


def _id_position(reading: Reading, schema: Any, names: list[str], index: list[int]) -> int:
    textual = [at for at, own in enumerate(schema.types) if _is_text(own)]
    # An unnamed index of numbers is what filtering a frame leaves of its row numbers.
    meant = [at for at in index if names[at] or at in textual]
    named = [at for at in (0, *textual) if names_ids(names[at])]
    found = meant or named or textual or index
    if not found and reading.options.id_column is None:
        raise InputError(
            f"{reading.path} has no index and no column of text to take ids from. Samples are "
            "matched by id, never by position: add a column of ids, or name theirs with "
            f"{option('id_column')}."
        )
    return found[0] if found else 0


def _is_numeric(kind: Any) -> bool:
    from pyarrow import types

    return types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)


def _is_text(kind: Any) -> bool:
    import pyarrow as pa

    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view(), pa.binary())


def _column(file: Any, stored: list[str], at: int) -> Any:
    return file.read([stored[at]]).column(stored[:at].count(stored[at]))


def _columns(file: Any, stored: list[str], kept: list[int], count: int) -> Iterator[Any]:
    """A few columns at a time, so that the table is never in memory twice."""
    if len(set(stored)) < len(stored):
        yield from file.read().select(kept).columns
        return
    step = max(1, _BATCH_CELLS // count)
    for start in range(0, len(kept), step):
        wanted = [stored[at] for at in kept[start : start + step]]
        yield from file.read(wanted).select(wanted).columns


def _strings(array: Any) -> list[str]:
    return [_string(value) for value in array.to_pylist()]


def _string(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def _records(file: Any) -> Iterator[Record]:
    line = 0
    for batch in file.iter_batches(4096):
        for cells in zip(*map(_strings, batch.columns), strict=True):
            line += 1
            yield Record(line, list(cells))
