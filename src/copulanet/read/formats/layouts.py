"""Hand rows of cells to the reader of their layout."""

from collections.abc import Callable, Iterator
from itertools import chain

from copulanet.errors import InputError
from copulanet.read.formats.grid import read_grid
from copulanet.read.formats.maf import is_maf_header, read_maf
from copulanet.read.formats.reading import Reading, Record
from copulanet.read.sheet import Sheet


def read_records(
    reading: Reading, records: Iterator[Record], progress: Callable[[], float] = lambda: 1.0
) -> Sheet:
    """`progress` gives the share of the file read so far, to refuse a huge one early."""
    head = _first_records(records)
    if not head:
        raise InputError(f"{reading.path} is empty. Download or export it again.")
    for position, record in enumerate(head):
        if is_maf_header(record.cells):
            return read_maf(reading, head[:position], record, chain(head[position + 1 :], records))
    return read_grid(reading, head, records, progress)


def _first_records(records: Iterator[Record]) -> list[Record]:
    head, size, rows = [], 0, 0
    for record in records:
        head.append(record)
        size += sum(map(len, record.cells)) + 50 * len(record.cells)
        rows += not record.is_comment
        if rows >= 100 or len(head) >= 10_000 or size > (2e7 if rows >= 4 else 3e8):
            break
    return head
