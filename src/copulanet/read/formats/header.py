"""Find the header among a table's first rows."""

from collections import Counter
from dataclasses import dataclass

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import is_number, is_value
from copulanet.read.formats.ids import names_ids
from copulanet.read.formats.labels import clean, key
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.sheet import option

# Enough columns to tell names from values, however wide the table.
_PROBED = 200


@dataclass
class Header:
    """`start` is where the data begin among the records, and `first` the first column in use."""

    names: list[str]
    line: int
    start: int
    first: int = 0
    has_numbers: bool = True
    described: bool = False
    annotations: int = 0
    promised: tuple[int, int] | None = None


class _Shape:
    """What the rows of the table proper look like, judged by the later ones."""

    def __init__(self, reading: Reading, head: list[Record]) -> None:
        self.reading = reading
        rows = [record for record in head if not record.is_comment]
        rows = [record for record in rows if len(record.filled) > 1] or [
            record for record in head if len(record.filled) > 1
        ]
        if not rows:
            raise InputError(
                f"{reading.path} has only one column, but needs ids and values. If its cells "
                f"are parted by an unusual character, name it with {option('delimiter')}."
            )
        if not reading.is_workbook:
            widths = Counter(len(record.cells) for record in rows)
            usual = max(widths, key=lambda width: (widths[width], width))
            rows = [record for record in rows if len(record.cells) == usual]
        self.rows = rows[len(rows) // 2 :]
        self.width = max(len(record.cells) for record in self.rows)
        self.used = sorted({at for record in self.rows for at in record.filled})
        # The corner above the ids may be all there is in their column.
        self.first = min(record.filled[0] for record in rows)
        self.values = [at for at in self.used if at > self.first]
        self.numeric = [at for at in self.values[:_PROBED] if self._is_numeric(at)]

    def _is_numeric(self, at: int) -> bool:
        cells = [_cell(record, at) for record in self.rows]
        return any(map(is_number, cells)) and 2 * sum(map(is_value, cells)) > len(cells)

    def is_full(self, record: Record) -> bool:
        return all(_cell(record, at) for at in self.values)

    def is_short(self, record: Record) -> bool:
        """As R writes a header, with no cell above the row names."""
        return (
            not self.reading.is_workbook
            and len(record.cells) == self.width - 1 == self.used[-1]
            and bool(record.cells[-1].strip())
        )

    def names_the_ids(self, record: Record) -> bool:
        corner = clean(_cell(record, self.first))
        wanted = self.reading.options.id_column
        return not corner or names_ids(corner) or corner == wanted

    def is_header(self, record: Record) -> bool:
        if _cell(record, self.first) and self.names_the_ids(record):
            return True
        if self.numeric:
            return 2 * sum(is_value(_cell(record, at)) for at in self.numeric) < len(self.numeric)
        return self.names_the_ids(record)


def _cell(record: Record, at: int) -> str:
    return record.cells[at].strip() if at < len(record.cells) else ""


def find_header(reading: Reading, head: list[Record]) -> Header:
    if head[0].cells[0].strip() in ("#1.2", "#1.3") and len(head) > 2:
        return _gct_header(reading, head)
    shape = _Shape(reading, head)
    position = _locate(shape, head)
    record = head[position]
    names = [clean(cell) for cell in record.cells]
    if shape.is_short(record):
        if names_ids(names[0]) and 1 in shape.numeric and not _ids_are_counts(shape):
            raise reading.error(
                record.line,
                f"the header has {len(names)} cells but the rows have {shape.width}. "
                "Add the missing name.",
            )
        names.insert(0, "")
        reading.notes.append("The header is one cell short, as R writes it: the ids come first.")
    elif position + 1 < len(head):
        _refuse_data(shape, record, head[position + 1 :])
    if record.is_comment:
        names[0] = names[0].lstrip("# ")
        reading.notes.append(f"The header is {reading.unit} {record.line}, which starts with #.")
    if above := [own.line for own in head[:position]]:
        reading.notes.append(f"Skipped above the header: {reading.places(above)}.")
    described = position >= 4 and all(own.is_comment for own in head[:position])
    start = position + 1
    if start < len(head) and _is_unit_row(head[start]):
        reading.notes.append(f"Skipped a second header: {reading.places([head[start].line])}.")
        start += 1
    return Header(names, record.line, start, shape.first, bool(shape.numeric), described)


def _ids_are_counts(shape: _Shape) -> bool:
    return all(_cell(record, 0).isdecimal() for record in shape.rows)


def _locate(shape: _Shape, head: list[Record]) -> int:
    plain = [at for at, record in enumerate(head) if not record.is_comment]
    full = next((at for at in plain if shape.is_full(head[at])), None)
    if full is not None and shape.is_header(head[full]):
        # Under R's short header, a row of categories is data.
        cells = [_cell(head[full], at) for at in shape.values]
        if len(set(cells)) == len(cells) or not (full and shape.is_short(head[full - 1])):
            return full
    candidates = [at for at in plain if full is None or at <= full]
    short = [at for at in candidates if shape.is_short(head[at])]
    if short and not (full is not None and _is_title(shape, head[short[-1]], head[full])):
        return short[-1]
    broad = (at for at in candidates if len(head[at].filled) > max(1, len(shape.used) // 2))
    position = next(broad, len(head) if full is None else full)
    # What looks like data may have its header in the `#` lines just above.
    run = []
    for at in range(position - 1, -1, -1):
        record = head[at]
        fits = len(record.cells) == shape.width and shape.is_full(record)
        if record.is_comment and fits:
            run.append(at)
        elif run or not record.is_comment:
            break
    if run and not (position < len(head) and shape.is_header(head[position])):
        named = [at for at in run if shape.names_the_ids(head[at])]
        return (named or [at for at in run if shape.is_header(head[at])] or run[-1:])[0]
    return position if position < len(head) else (plain or [0])[0]


def _is_title(shape: _Shape, record: Record, following: Record) -> bool:
    return not shape.numeric and following.line > record.line + 1


def _refuse_data(shape: _Shape, record: Record, below: list[Record]) -> None:
    """Stop if the would-be header is a row of data."""
    if shape.names_the_ids(record):
        return
    if shape.numeric:
        cells = [_cell(record, at) for at in shape.numeric]
        counting = len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]
        is_data = not (shape.is_header(record) or counting) and any(map(is_number, cells))
    else:
        is_data = all(
            any(_cell(record, at) == _cell(row, at) for row in below)
            for at in shape.values[:_PROBED]
        )
    if is_data:
        raise shape.reading.error(
            record.line,
            f"the header seems to be missing: {some([clean(cell) for cell in record.cells], 4)} "
            "look like data. Add a row of column names. If these are the names, confirm it by "
            f"giving the first of them to {option('id_column')}.",
        )


def _is_unit_row(record: Record) -> bool:
    """TCGA's Firehose repeats the measure under every sample."""
    rest = set(record.cells[1:])
    return (
        key(record.cells[0]) in ("compositeelementref", "geneid", "gene")
        and len(rest) == 1
        and not is_value(rest.pop())
    )


def _gct_header(reading: Reading, head: list[Record]) -> Header:
    sizes = " ".join(head[1].cells).split()
    if len(sizes) not in (2, 4) or not all(size.isdecimal() and len(size) < 16 for size in sizes):
        raise reading.error(
            head[1].line,
            f"a GCT file gives its numbers of rows and columns here, not {quoted(' '.join(sizes))}."
            " Correct it, or delete the first two lines.",
        )
    rows, columns, annotations, described = [*map(int, sizes), 1, 0][:4]
    limits.check_size(reading.path, rows, columns)
    if described:
        reading.notes.append(f"Skipped the GCT file's {described} row(s) of sample annotations.")
    names = [clean(cell) for cell in head[2].cells]
    return Header(
        names, head[2].line, 3 + described, annotations=annotations, promised=(rows, columns)
    )
