"""Hand rows of cells to the reader of their layout."""

from collections.abc import Callable, Iterator
from itertools import chain

from copulanet.errors import InputError
from copulanet.read.formats.columns import find_given
from copulanet.read.formats.grid import read_grid
from copulanet.read.formats.long import long_columns, read_long
from copulanet.read.formats.maf import is_maf_header, mutation_columns, read_maf
from copulanet.read.formats.one_sample import find_layout, read_one_sample
from copulanet.read.formats.reading import Reading, Record
from copulanet.read.sheet import Sheet, option

_WIDEST_LIST = 300


def read_records(
    reading: Reading, records: Iterator[Record], progress: Callable[[], float] = lambda: 1.0
) -> Sheet:
    """`progress` gives the share of the file read so far, to refuse a huge one early."""
    head = first_records(records)
    if not head:
        raise InputError(f"{reading.path} is empty. Download or export it again.")
    if sheet := _read_list(reading, head, records):
        return sheet
    if layout := find_layout(head, records):
        reading.warnings.append(
            f"This {layout.tool} file holds one sample. Give those of all samples together: "
            "their folder, or a pattern such as 'counts/*.tsv'."
        )
        return read_one_sample(reading, layout, chain(head, records))
    sheet = read_grid(reading, head, records, progress)
    if sheet.corner == "ID_REF" and not sheet.samples_in:
        sheet.samples_in, sheet.evidence = "columns", "its rows are headed ID_REF, as in GEO"
    return sheet


def _read_list(reading: Reading, head: list[Record], records: Iterator[Record]) -> Sheet | None:
    """A long table or a list of mutations, if it is one."""

    def below(at: int) -> Iterator[Record]:
        return chain(head[at + 1 :], records)

    if reading.options.long and reading.options.mutations:
        raise InputError(
            f"{reading.path}: give {option('long')} or {option('mutations')}, not both."
        )
    if reading.options.long:
        at, given = find_given(reading, head, "long")
        return read_long(reading, head[at], below(at), given)
    if reading.options.mutations:
        at, given = find_given(reading, head, "mutations")
        return read_maf(reading, head[:at], head[at], below(at), given)
    for at, record in enumerate(head):
        if is_maf_header(record.cells):
            return read_maf(reading, head[:at], record, below(at))
    width = len(head[-1].cells)
    if width > _WIDEST_LIST:
        return None
    fitting = [at for at, record in enumerate(head) if len(record.cells) == width]
    at = next((at for at in fitting if len(head[at].filled) >= max(width - 1, 2)), fitting[0])
    rows = [head[own] for own in fitting if own > at]
    if columns := mutation_columns(reading, head[at], rows):
        return read_maf(reading, head[:at], head[at], below(at), columns)
    if columns := long_columns(reading, head[at], head, records):
        return read_long(reading, head[at], below(at), columns)
    return None


def first_records(records: Iterator[Record]) -> list[Record]:
    head, size, rows = [], 0, 0
    for record in records:
        head.append(record)
        size += sum(map(len, record.cells)) + 50 * len(record.cells)
        rows += not record.is_comment
        if rows >= 100 or len(head) >= 10_000 or size > (2e7 if rows >= 4 else 3e8):
            break
    return head
