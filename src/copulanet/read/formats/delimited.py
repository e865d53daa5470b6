"""Delimited text: find the delimiter, and split lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import is_value
from copulanet.read.formats.decoding import read_lines
from copulanet.read.formats.layouts import read_records
from copulanet.read.formats.reading import Reading, Record
from copulanet.read.formats.source import unpacked
from copulanet.read.sheet import Sheet, option

Lines = Iterator[tuple[int, str]]

# Pipes and spaces are common inside names, so they need more evidence.
_HANDICAPS = {"\t": 0.0, ";": 0.01, ",": 0.02, "|": 0.3, " ": 0.6}
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_GEO = re.compile(r'"?!(series|sample)_', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
# Excel can save every one of its 1,048,576 rows as bare delimiters.
_MOST_BLANK_LINES = 2_000_000


def read_delimited(reading: Reading) -> Sheet:
    with open_records(reading) as (records, progress):
        return read_records(reading, records, progress)


@contextmanager
def open_records(reading: Reading) -> Iterator[tuple[Iterator[Record], Callable[[], float]]]:
    """The rows of a text file, and a function that gives the share of it read so far."""
    path = Path(reading.path)
    size = path.stat().st_size
    with path.open("rb") as raw, unpacked(raw) as stream:
        lines = read_lines(reading, stream)
        head = _first_lines(lines)
        if any(_GEO.match(line) for _, line in head[:5]):
            lines = _geo_table(reading, chain(head, lines))
            head = _first_lines(lines)
        declared = _SEP_LINE.fullmatch(head[0][1]) if head else None
        if declared:
            del head[0]
        reading.delimiter = (
            _given_delimiter(reading)
            or (declared[1] if declared else None)
            or _detect_delimiter([line for _, line in head])
        )
        records = _split(reading, chain(head, lines), reading.delimiter)
        yield records, lambda: 1.0 if raw.closed else raw.tell() / size


def _geo_table(reading: Reading, lines: Lines) -> Lines:
    """The table of a series matrix. The lines above it are prose, with stray quotes."""
    rows, ended = 0, False
    for number, line in lines:
        if line.lstrip('"').startswith("!"):
            ended |= line.lstrip('"').lower().startswith("!series_matrix_table_end")
        elif line.strip(" \t,;") and (rows or line.lstrip('"').upper().startswith("ID_REF")):
            if ended:
                raise InputError(
                    f"{reading.path}, line {number}: more rows after the end of the series "
                    "matrix. Give each series as a file of its own."
                )
            rows += 1
            yield number, line
    if not ended:
        raise InputError(
            f"{reading.path} is a GEO series matrix without its last line, "
            "!series_matrix_table_end, so it is truncated. Download it again."
        )
    if rows < 2:
        raise InputError(
            f"{reading.path} is a GEO series matrix with no values, as is usual for sequencing. "
            "Give the table among the series' supplementary files instead."
        )
    reading.notes.append("Read the table of a GEO series matrix, without the ! lines around it.")


def _first_lines(lines: Lines) -> list[tuple[int, str]]:
    head, characters, rows = [], 0, 0
    for number, line in lines:
        head.append((number, line))
        characters += len(line)
        rows += bool(line.strip()) and not line.startswith("#")
        if rows >= 100 or len(head) >= 10_000 or characters > (2e6 if rows >= 5 else 5e7):
            break
    return head


def _given_delimiter(reading: Reading) -> str | None:
    given = reading.options.delimiter
    if given is None:
        return None
    delimiter = _NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(
            f"{reading.path}: {option('delimiter')} must be one character, or tab, comma, "
            f"semicolon, pipe or space, not {given!r}."
        )
    return delimiter


def _detect_delimiter(lines: list[str]) -> str:
    lines = [_QUOTED.sub("0", line) for line in lines if line.strip(" \t,;")] or lines
    rows = [line for line in lines if not line.startswith("#")] or lines
    return max(_HANDICAPS, key=lambda delimiter: _score(rows, delimiter) - _HANDICAPS[delimiter])


def _score(lines: list[str], delimiter: str) -> float:
    """The right delimiter gives rows of one width, the header among them, and whole numbers."""
    if delimiter == " ":
        lines = [re.sub("  +", " ", line.strip(" ")) for line in lines]
    counts = [line.count(delimiter) for line in lines]
    tally = Counter(count for count in counts if count)
    if not tally:
        return -1.0
    usual, agreeing = tally.most_common(1)[0]
    cells = [cell for line in lines for cell in line.split(delimiter, 21)[1:21]]
    header_fits = counts[0] > 0 and counts[0] in (usual, usual - 1)
    values = sum(map(is_value, cells)) / max(len(cells), len(lines))
    return agreeing / len(lines) + (values + 0.7 * header_fits) * tally.total() / len(lines)


def _split(reading: Reading, lines: Lines, delimiter: str) -> Iterator[Record]:
    blank = 0
    for number, line in lines:
        if delimiter == " ":
            line = line.strip(" ")
        elif len(line) > limits.MOST_VARIABLES:
            limits.check_size(reading.path, 1, line.count(delimiter))
        if '"' in line:
            cells = _split_quoted(reading, number, line, lines, delimiter)
        elif delimiter == " ":
            cells = line.split(None, limits.MOST_VARIABLES + 1)
        else:
            cells = line.split(delimiter)
        if any(map(str.strip, cells)) and not line.startswith("```"):
            yield Record(number, cells)
        elif (blank := blank + 1) > _MOST_BLANK_LINES:
            raise reading.error(number, f"over {_MOST_BLANK_LINES:,} blank lines. Delete them.")


def _split_quoted(
    reading: Reading, number: int, line: str, lines: Lines, delimiter: str
) -> list[str]:
    taken = [line]

    def feed() -> Iterator[str]:
        yield line
        # A quoted cell may hold line breaks; a quote in a comment opens nothing.
        if not line.startswith("#"):
            for _, following in lines:
                taken.append(following)
                yield "\n" + following
            raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1:
            # Two stray quotes would swallow the rows between them.
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
            if 0 < line.count(delimiter) == taken[1].count(delimiter) >= len(cells) - 1:
                raise csv.Error
    except csv.Error as error:
        raise reading.error(
            number, 'a quote (") is never closed. Remove it, or check that the file is complete.'
        ) from error
    return cells
