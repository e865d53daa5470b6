"""Find the columns of a list, whose rows each say one thing about a sample."""

import shlex
from collections.abc import Iterable, Iterator, Sequence

from copulanet.errors import InputError
from copulanet.read.formats.labels import clean, key
from copulanet.read.formats.reading import Reading, Record, some
from copulanet.read.sheet import option, suggestion

# Names as `key` spells them, the likeliest first.
SAMPLES = """tumorsamplebarcode icgcdonorid sampleid sample samplename samples samplebarcode
tumorsample rfilename run rawfile filename patientid patient subjectid subject donorid donor
participantid participant caseid individual modelid depmapid cellline"""
GENES = """hugosymbol symbol genesymbol gene genename generefgene geneaffected anngene ann0gene
geneid genes"""


def named(names: Sequence[str], known: str) -> list[int]:
    """The positions of the columns with a known name, the likeliest first."""
    keys = [key(name) for name in names]
    return [keys.index(own) for own in known.split() if own in keys]


def names_of(header: Record) -> list[str]:
    names = [clean(cell) for cell in header.cells]
    return [names[0].lstrip("# "), *names[1:]]


def find_given(reading: Reading, head: list[Record], setting: str) -> tuple[int, list[int]]:
    """Where the header is, and in it the columns that a setting names."""
    wanted = [name.strip() for name in getattr(reading.options, setting)]
    folded = [name.casefold() for name in wanted]
    start = max(
        range(len(head)),
        key=lambda at: (
            len({name.casefold() for name in names_of(head[at])}.intersection(folded)),
            not head[at].is_comment,
        ),
    )
    names = names_of(head[start])
    lower = [name.casefold() for name in names]
    for name in wanted:
        if name.casefold() not in lower:
            raise InputError(
                f"{reading.path} has no column {name!r}, which {option(setting)} names. "
                f"{suggestion(name, names)}Its columns are {some(names, 20)}."
            )
    found = [names.index(own) if own in names else lower.index(own.casefold()) for own in wanted]
    if len(set(found)) < len(found):
        raise InputError(f"{reading.path}: {option(setting)} names a column twice. Name each once.")
    return start, found


def advice(setting: str, names: Iterable[str]) -> str:
    """`option`, with the value to give it."""
    return option(setting).replace(" ", f" {shlex.quote(','.join(names))} ", 1)


def rows_below(reading: Reading, header: Record, records: Iterable[Record]) -> Iterator[Record]:
    """Without comments, or the repeats of the header that joining files leaves."""
    width, least = len(header.cells), header.filled[-1] + 1
    for record in records:
        cells = record.cells
        if record.is_comment or cells == header.cells:
            continue
        if len(cells) != width:
            if (len(cells) < least and not reading.is_workbook) or "".join(cells[width:]).strip():
                raise reading.error(
                    record.line,
                    f"{len(cells)} cells, but the header has {width}. "
                    "Check that the file is not truncated, or correct the row.",
                )
            record = Record(record.line, cells + [""] * (width - len(cells)))
        yield record
