"""The files in which tools write the counts of one sample."""

import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from itertools import islice
from typing import NamedTuple

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import is_number, is_value
from copulanet.read.formats.columns import advice, names_of, rows_below
from copulanet.read.formats.ids import find_column
from copulanet.read.formats.labels import clean
from copulanet.read.formats.numbers import NumberParser
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.naming import name_samples
from copulanet.read.sheet import Sheet, option

_STRANDS = ["unstranded", "stranded_first", "stranded_second"]
# The tool; the column that is read; and the columns that give the layout away.
_HEADED = (
    ("STAR", "unstranded", {*_STRANDS}),
    ("salmon", "NumReads", {"Name", "Length", "TPM"}),
    ("RSEM", "expected_count", {"effective_length", "TPM"}),
    ("kallisto", "est_counts", {"target_id", "eff_length"}),
)
_FEATURE_COUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_UNASSIGNED = re.compile(
    "N_(unmapped|multimapping|noFeature|ambiguous)"
    "|(__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
)
_ENSEMBL = re.compile(r"ENS[A-Z]*[GT]\d{6}")
PLAIN = "two-column"


class Layout(NamedTuple):
    """`start` is where the data begin among the records."""

    tool: str
    names: list[str]
    value: str
    start: int


def find_layout(head: list[Record], records: Iterator[Record]) -> Layout | None:
    """The rows that it has to look at move from `records` to `head`."""
    for at, record in enumerate(head[:20]):
        if len(record.cells) > 30:
            continue
        names = names_of(record)
        for tool, value, marks in _HEADED:
            if {value, *marks} <= set(names) and not _lists_samples(names):
                return Layout(tool, names, value, at + 1)
        if record.is_comment:
            continue
        if names[0] == "N_unmapped" and len(names) == 4:
            return Layout("STAR", ["gene_id", *_STRANDS], _STRANDS[0], at)
        described = len(names) == 3 and not is_number(names[1])
        if (len(names) == 2 or described) and names[-1].isdecimal():
            if not _ENSEMBL.match(names[0]):
                head.extend(islice(records, limits.MOST_VARIABLES))
            if _ENSEMBL.match(names[0]) or _UNASSIGNED.fullmatch(head[-1].cells[0]):
                return Layout("htseq", [*["gene_id", "gene_name"][: len(names) - 1], "n"], "n", at)
        break
    return None


def _lists_samples(names: list[str]) -> bool:
    return any(name.lower().startswith("sample") for name in names)


def plain_layout(head: list[Record]) -> Layout | None:
    """Ids and one column of numbers: a sample only if the user says that each file is one."""
    rows = [at for at, record in enumerate(head) if not record.is_comment]
    if len(rows) < 2 or not all(is_value(head[at].cells[-1]) for at in rows[1:]):
        return None
    names, start = names_of(head[rows[0]]), rows[0]
    if names[:-1] == _FEATURE_COUNTS:
        return Layout("featureCounts", [*_FEATURE_COUNTS, "n"], "n", start + 1)
    if any(len(head[at].cells) != 2 for at in rows[1:]) or len(names) > 2:
        return None
    has_header = len(names) == 1 or not (names[0] and is_value(names[1]))
    return Layout(PLAIN, ["id", "value"], "value", start + has_header)


def read_one_sample(reading: Reading, layout: Layout, records: Iterable[Record]) -> Sheet:
    """`records` start at the top of the file."""
    names, value = layout.names, _value_column(reading, layout)
    ids = 0 if reading.options.id_column is None else find_column(reading, names)
    below = islice(records, layout.start, layout.start + limits.MOST_VARIABLES + 10)
    rows = [
        row
        for row in rows_below(reading, Record(0, names), below)
        if not _UNASSIGNED.fullmatch(row.cells[0])
    ]
    limits.check_size(reading.path, len(rows), 1)
    if not rows:
        raise InputError(f"{reading.path} lists no genes. Download or export it again.")

    def numbers(name: str) -> np.ndarray:
        at = names.index(name)
        parser = NumberParser(reading, lambda row: f"{reading.unit} {rows[row].line}")
        values, text = parser.parse([row.cells[at] for row in rows])
        if text is not None:
            line, cells = rows[int(text.astype(bool).argmax())]
            raise reading.error(line, f"{quoted(cells[at])} is not a number. Correct the cell.")
        # These tools write decimal points, and salmon always three decimals.
        if layout.tool == PLAIN or reading.delimiter != "\t":
            parser.settle(values)
        return values

    values = numbers(value)
    others = [
        name
        for name, cell in zip(names[1:], rows[0].cells[1:], strict=False)
        if name != value and is_number(cell) and "length" not in name.lower()
    ]
    if others and layout.tool != "featureCounts":
        reading.notes.append(
            f"Read {layout.tool}'s column {value}; {option('keep_columns')} chooses another: "
            f"{some(others)}."
        )
    if value == _STRANDS[0] and not reading.options.keep_columns:
        totals = {name: np.nansum(numbers(name)) for name in _STRANDS[1:]}
        strand = max(totals, key=totals.__getitem__)
        if totals[strand] > 0.8 * sum(totals.values()):
            reading.warnings.append(
                "The library looks stranded, but the unstranded counts were read. For those of "
                f"its strand, give {advice('keep_columns', [strand])}."
            )
    labels = [clean(row.cells[ids]) or clean(row.cells[0]) for row in rows]
    sheet = Sheet(reading.path, names[ids], labels, name_samples([reading.path]), values[:, None])
    sheet.samples_in, sheet.evidence = "columns", f"a {layout.tool} file holds one sample"
    return sheet


def _value_column(reading: Reading, layout: Layout) -> str:
    patterns = [pattern.casefold() for pattern in reading.options.keep_columns]
    found = [
        name for name in layout.names[1:] if any(fnmatchcase(name.casefold(), p) for p in patterns)
    ]
    if patterns and len(found) != 1:
        raise InputError(
            f"{reading.path} holds one sample, so {option('keep_columns')} must match one of its "
            f"columns, not {len(found)}: {some(layout.names[1:], 10)}."
        )
    return found[0] if found else layout.value
