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


def rows_below(
    reading: Reading, header: Record, records: Iterable[Record], needed: int | None = None
) -> Iterator[Record]:
    """Without comments, or the repeats of the header that joining files leaves.

    Some tools leave off a row's last cells when they are empty. Such rows are taken if they have
    the first `needed` cells, unless one alone is short, or the file ends on its shortest.
    """
    width, named_width = len(header.cells), header.filled[-1] + 1
    short: list[int] = []
    shortest = last = header

    def refusal(record: Record) -> InputError:
        return reading.error(
            record.line,
            f"{len(record.cells)} cells, but the header has {width}. "
            "Check that the file is not truncated, or correct the row.",
        )

    for record in records:
        cells = record.cells
        if record.is_comment or cells == header.cells:
            continue
        is_short = len(cells) < named_width and not reading.is_workbook
        if (is_short and len(cells) < (needed or named_width)) or "".join(cells[width:]).strip():
            raise refusal(record)
        if is_short:
            short.append(record.line)
            shortest = min(shortest, record, key=lambda own: len(own.cells))
        last = record
        if len(cells) != width:
            record = Record(record.line, cells + [""] * (width - len(cells)))
        yield record
    if not short:
        return
    if len(short) == 1 or shortest is last:
        raise refusal(shortest)
    reading.warnings.append(
        f"Some rows end early ({reading.places(short)}), so their last columns were taken as "
        f"empty: {some(names_of(header)[len(shortest.cells) :])}. If it is other cells that they "
        "lack, export the file again."
    )
