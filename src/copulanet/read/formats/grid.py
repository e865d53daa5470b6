"""Rows of cells, from text or a workbook, to a `Sheet`."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress, islice

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.body import data_rows
from copulanet.read.formats.header import Header, find_header
from copulanet.read.formats.ids import (
    Roles,
    assign_roles,
    check_ids,
    choose_columns,
    drop_annotations,
    find_column,
)
from copulanet.read.formats.labels import LONGEST_LABEL, clean, key
from copulanet.read.formats.missing import settle_missing
from copulanet.read.formats.numbers import NumberParser, dashes_to_missing
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.formats.tools import DECOYS
from copulanet.read.sheet import Sheet, option

BATCH_CELLS = 100_000
_PADDED = re.compile(r"\d+\.\d?[1-9]0")


def read_grid(
    reading: Reading,
    head: list[Record],
    records: Iterator[Record],
    progress: Callable[[], float] = lambda: 1.0,
) -> Sheet:
    header = find_header(reading, head)
    rows = data_rows(reading, header, islice(chain(head, records), header.start, None))
    first = list(islice(rows, max(len(head) - header.start, 1)))
    if not first:
        raise InputError(
            f"{reading.path} has no rows of data below its header ({reading.unit} {header.line}). "
            "Download or export it again."
        )
    grid = _Grid(reading, header, _roles(reading, header, first))
    for batch in _batches(chain(first, rows), max(1, BATCH_CELLS // len(header.names))):
        count = len(grid.rows) + len(batch)
        limits.check_size(reading.path, count, len(grid.columns))
        # Rows differ in length, so trust the estimate only far beyond the limits.
        expected = int(count / max(progress(), 1e-9))
        if expected > 2 * min(limits.MOST_VARIABLES, limits.MOST_CELLS / len(grid.columns)):
            limits.check_size(reading.path, expected, len(grid.columns))
        grid.add(batch)
    return grid.finish()


def _batches(rows: Iterable[Record], size: int) -> Iterator[list[Record]]:
    batch, characters = [], 0
    for row in rows:
        batch.append(row)
        characters += len("".join(row.cells))
        if len(batch) == size or characters > 100 * BATCH_CELLS:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch


def _roles(reading: Reading, header: Header, first: list[Record]) -> Roles:
    if header.promised is None:
        rows = [record.cells for record in first]
        return assign_roles(reading, header.names, rows, header.first, header.described)
    roles = Roles(0)
    if reading.options.id_column is not None:
        roles.ids = find_column(reading, header.names)
    leading = range(min(header.annotations + 1, len(header.names)))
    if found := [at for at in leading if at != roles.ids]:
        drop_annotations(reading, roles, header.names, found)
    roles.samples_in, roles.evidence = "columns", "it is a GCT file"
    choose_columns(reading, roles, header.names)
    return roles


class _Grid:
    """The table so far."""

    def __init__(self, reading: Reading, header: Header, roles: Roles) -> None:
        self.reading, self.header, self.roles = reading, header, roles
        others = {roles.ids, *roles.dropped}
        self.kept = [at not in others for at in range(len(header.names))]
        names = [roles.samples.get(at, name) for at, name in enumerate(header.names)]
        self.columns = [name for name in compress(names, self.kept) if name]
        self.unnamed = [at for at, name in enumerate(header.names) if self.kept[at] and not name]
        for at in self.unnamed:
            self.kept[at] = False
        self.rows: list[str] = []
        self.lines: list[int] = []
        self.spared: list[int] = []
        self.flagged: list[str] = []
        # A bytearray grows in place, where joining blocks would need the memory twice.
        self.floats = bytearray()
        self.text: dict[int, list[tuple[int, np.ndarray]]] = {}
        self.parser = NumberParser(reading, self._place)
        if not self.columns:
            raise reading.error(
                header.line,
                "the header names no columns of values. Name each column, "
                f"or set {option('delimiter')} if the cells were parted wrongly.",
            )

    def _place(self, position: int) -> str:
        row, column = divmod(position, len(self.columns))
        return f"{self.reading.unit} {self.lines[row]}, column {quoted(self.columns[column])}"

    def add(self, batch: list[Record]) -> None:
        start = len(self.rows)
        cells: list[str] = []
        if self.roles.tool and not (batch := [row for row in batch if self._is_protein(row)]):
            return
        for record in batch:
            for at in self.unnamed:
                if record.cells[at].strip():
                    raise self.reading.error(
                        record.line,
                        f"column {at + 1} holds {quoted(record.cells[at])} but has no name in the "
                        f"header ({self.reading.unit} {self.header.line}). Name or delete it. If "
                        "all the names stand one cell too far left, move them right.",
                    )
            self.rows.append(self._id(record))
            self.lines.append(record.line)
            cells.extend(compress(record.cells, self.kept))
        if not start and not self.reading.is_workbook:
            self._warn_of_merged_labels(cells)
        values, text = self.parser.parse(cells)
        self.floats += values.data
        if text is not None:
            text = text.reshape(len(batch), -1)
            for column in np.flatnonzero(text.astype(bool).any(axis=0)).tolist():
                self.text.setdefault(column, []).append((start, text[:, column].copy()))

    def _is_protein(self, record: Record) -> bool:
        label = record.cells[self.roles.ids].strip()
        flagged = any(record.cells[at].strip() == "+" for at in self.roles.flags)
        if flagged or label.startswith(DECOYS):
            self.flagged.append(label)
            return False
        return True

    def _warn_of_merged_labels(self, cells: list[str]) -> None:
        for at, name in enumerate(self.columns[:200]):
            spelt = set(cells[at :: len(self.columns)])
            if twins := [own for own in filter(_PADDED.fullmatch, spelt) if own[:-1] in spelt]:
                self.reading.warnings.append(
                    f"In column {quoted(name)}, {min(twins)[:-1]} and {min(twins)} were read as "
                    "one number. If they are different labels, put a letter before each label."
                )
                return

    def _id(self, record: Record) -> str:
        label = clean(record.cells[self.roles.ids])
        if not label and self.roles.spare is not None:
            label = clean(record.cells[self.roles.spare])
            self.spared.append(record.line)
        if not label:
            raise self.reading.error(
                record.line,
                "this row has values but no id. Give it one, delete it if it holds units or "
                f"totals, or name the column of ids with {option('id_column')}.",
            )
        if len(label) > LONGEST_LABEL:
            raise self.reading.error(
                record.line,
                f"the id is longer than {LONGEST_LABEL:,} characters. Shorten it, "
                f"or name the column of ids with {option('id_column')}.",
            )
        return label

    def finish(self) -> Sheet:
        reading, roles, names = self.reading, self.roles, self.header.names
        shape = len(self.rows), len(self.columns)
        if (promised := self.header.promised) and promised != (shape[0], self._unchosen_width()):
            raise InputError(
                f"{reading.path} has {shape[0]:,} × {shape[1]:,} values, but its second line says "
                f"{promised[0]:,} × {promised[1]:,}. Check that the file is not truncated, "
                "or correct that line."
            )
        if self.flagged:
            reading.notes.append(
                f"Contaminants, decoys and proteins identified only by site were left out: "
                f"{some(self.flagged)}."
            )
        if not self.rows:
            raise InputError(f"{reading.path} has only contaminants and decoys. Export it again.")
        check_ids(reading, names[roles.ids], self.rows)
        numbers = np.frombuffer(self.floats)
        self.parser.settle(numbers)
        numbers = numbers.reshape(shape)
        text = {column: self._join(self.text.pop(column)) for column in sorted(self.text)}
        blank = np.frombuffer(self.parser.blank, bool).reshape(shape)
        settle_missing(reading, numbers, text, blank, roles.missing)
        dashes_to_missing(reading, text)
        if self.spared and roles.spare is not None:
            reading.notes.append(
                f"Rows with no id are named by their {names[roles.spare]}: "
                f"{reading.places(self.spared)}."
            )
        if self._ends_in_totals(numbers):
            reading.warnings.append(
                f"The last column, {quoted(self.columns.pop())}, is the sum of the others, and "
                "was left out. To keep it, rename it."
            )
            numbers = numbers[:, :-1]
            text.pop(shape[1] - 1, None)
        return Sheet(
            reading.path,
            names[roles.ids],
            self.rows,
            self.columns,
            numbers,
            text,
            self.lines,
            roles.samples_in,
            roles.evidence,
            chosen=bool(roles.tool or reading.options.keep_columns),
        )

    def _unchosen_width(self) -> int:
        """A GCT file's columns of values, whichever the user chose."""
        return sum(map(bool, self.header.names[self.header.annotations + 1 :]))

    def _join(self, parts: list[tuple[int, np.ndarray]]) -> np.ndarray:
        column = np.full(len(self.rows), None, object)
        for start, part in parts:
            column[start : start + len(part)] = part
        return column

    def _ends_in_totals(self, numbers: np.ndarray) -> bool:
        if len(self.columns) < 3 or key(self.columns[-1]) not in ("total", "sum", "grandtotal"):
            return False
        return np.allclose(np.nansum(numbers[:100, :-1], axis=1), numbers[:100, -1], rtol=1e-3)
