"""Tell the rows of data from the comments, notes and totals among them."""

import re
from collections.abc import Iterable, Iterator

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import is_number, is_value
from copulanet.read.formats.header import Header
from copulanet.read.formats.labels import clean
from copulanet.read.formats.reading import Reading, Record, quoted, some

_TOTAL = re.compile(r"(?:(?:grand |column )?totals?|sum|mean|average|median):?", re.IGNORECASE)
_PROSE = re.compile(r"\S+ \S+ \S|.*: |[*†(]")
# The read counters that htseq-count and STAR write among the genes.
_COUNTERS = frozenset(
    {"__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique"}
    | {"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"}
)


def data_rows(reading: Reading, header: Header, records: Iterable[Record]) -> Iterator[Record]:
    """Yield the rows of data, each as wide as the header."""
    width = len(header.names)
    least = max(at for at, name in enumerate(header.names) if name or not at) + 1
    comments, hashed, counters = [], [], []
    # Rows that are no data if nothing but their like follows.
    held: list[Record] = []
    previous = header.line
    for count, record in enumerate(records):
        if not count % 1024:
            limits.check_size(reading.path, count, 1)
        cells = record.cells
        fits = (reading.is_workbook or len(cells) >= least) and not any(
            map(str.strip, cells[width:])
        )
        if record.is_comment:
            has_data = any(map(is_number if header.has_numbers else str.strip, cells[1:]))
            if not (fits and has_data):
                comments.append(record.line)
                continue
            hashed.append(record.line)
        if fits and len(cells) != width:
            cells = cells[:width] + [""] * (width - len(cells))
            record = Record(record.line, cells)
        label = next(filter(None, map(str.strip, cells[: header.first + 1])), "")
        if label in _COUNTERS:
            counters.append(label)
        elif (fits and _TOTAL.fullmatch(label)) or _is_note(
            record, label, fits, apart=record.line > previous + 1
        ):
            held.append(record)
        else:
            for row in (*held, record):
                if len(row.cells) != width:
                    raise _ragged(reading, header, row)
                if row.cells[-1] == header.names[-1] and [*map(clean, row.cells)] == header.names:
                    raise reading.error(row.line, "the header is repeated. Delete this copy.")
                yield row
            held, previous = [], record.line
    if comments:
        reading.notes.append(f"Skipped as comments: {reading.places(comments)}.")
    if hashed:
        reading.warnings.append(
            f"Ids that start with # were kept as data: {reading.places(hashed)}. "
            "Delete any that are comments."
        )
    if counters:
        reading.notes.append(f"Counts of unassigned reads were left out: {some(counters)}.")
    if held:
        labels = some([quoted(row.cells[row.filled[0]].strip()) for row in held], 3)
        reading.warnings.append(
            f"Skipped as totals or notes below the table: {labels} "
            f"({reading.places([row.line for row in held])}). To keep such a row, move it up."
        )


def _is_note(record: Record, label: str, fits: bool, apart: bool) -> bool:
    rest = (cell for cell in record.cells if cell.strip() not in ("", label))
    if fits:
        return bool(label and (apart or _PROSE.match(label))) and next(rest, None) is None
    return bool(apart or _PROSE.match(label)) and not any(map(is_value, rest))


def _ragged(reading: Reading, header: Header, record: Record) -> InputError:
    count, width = len(record.cells), len(header.names)
    if count < width:
        remedy = "Check that the file is not truncated, and write NA for missing values."
    elif reading.is_workbook:
        remedy = "Name every column, or clear the cells beside the table."
    else:
        remedy = f"Name every column, and put quotes around cells that hold {reading.delimiter!r}."
    return reading.error(
        record.line,
        f"{count:,} cell{'s' * (count > 1)}, but the header ({reading.unit} {header.line}) "
        f"has {width:,}. {remedy}",
    )
