"""A long table, with a row for each sample and variable, to samples × variables."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, permutations

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import is_number, is_value
from copulanet.read.formats.columns import GENES, SAMPLES, advice, named, names_of, rows_below
from copulanet.read.formats.labels import LONGEST_LABEL, clean
from copulanet.read.formats.missing import settle_missing
from copulanet.read.formats.numbers import NumberParser, dashes_to_missing
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.sheet import Sheet, option

_VARIABLES = f"""assay variable feature featureid featurename pgproteingroups proteingroup protein
proteinname proteinid analyte metabolite metabolitename compound compoundname biochemical lipid otu
otuid asv taxon {GENES} transcript transcriptid targetid target probe probeid mirnaid antibody
marker cytokine olinkid"""
_VALUES = """npx value values abundance expression expr intensity logintensities count counts
pgquantity pgmaxlfq quantity concentration conc measurement area peakarea tpm fpkm rpkm cpm
normalizedreadcount rawreadcount ct cq beta"""
# Rows that differ only in these are repeats of a sample, not variables.
_OCCASIONS = """visit time timepoint day week month year date replicate rep batch plate tissue site
region condition treatment group"""
# Enough to see a second sample below every transcript of the first, in a narrow table.
_CELLS_LOOKED_AT = 2_000_000
_FEW_NUMBERS = 8


def long_columns(
    reading: Reading, header: Record, head: list[Record], records: Iterator[Record]
) -> list[int] | None:
    """The sample, variable and value, if both names and rows show them. Asks if only rows do.

    The rows that it has to look at move from `records` to `head`.
    """
    names = names_of(header)
    if reading.options.id_column is not None or len(names) < 3:
        return None

    def below() -> list[list[str]]:
        rows = (row for row in head if row.line > header.line and not row.is_comment)
        return [row.cells for row in rows if len(row.cells) == len(names)]

    rows = below()
    samples, variables, values = (named(names, own) for own in (SAMPLES, _VARIABLES, _VALUES))
    text = [at for at in range(len(names)) if not any(is_number(row[at]) for row in rows)]
    numeric = [at for at in range(len(names)) if at not in (*text, *samples, *variables)]
    text = [at for at in text if not all(is_value(row[at]) for row in rows)]
    labels = [at for at in dict.fromkeys([*samples, *variables, *text]) if at not in values][:8]
    if len(labels) < 2 or not (values or 0 < len(numeric) <= _FEW_NUMBERS):
        return None
    head.extend(islice(records, _CELLS_LOOKED_AT // len(names)))
    rows = below()
    levels = {at: len({row[at] for row in rows}) for at in labels}
    # A row for each sample, however its groups are crossed.
    if any(levels.get(at) == len(rows) for at in (0, *samples)):
        return None
    occasions = named(names, _OCCASIONS)

    def pairs(sample: int, variable: int) -> int:
        return len({(row[sample], row[variable]) for row in rows})

    def is_crossed(sample: int, variable: int) -> bool:
        count, own = pairs(sample, variable), (levels[sample], levels[variable])
        if sample in samples and variable in variables:
            return count >= 1.5 * max(own)
        filled = count >= max(0.9 * len(rows), 2 * max(own), own[0] * own[1] / 4)
        return filled and min(own) >= 3 and not {sample, variable}.intersection(occasions)

    possible = [
        (sample, variable)
        for sample, variable in permutations(labels, 2)
        if sample not in variables and variable not in samples
        if max(levels[sample], levels[variable]) <= len(rows) / 1.5
    ]
    crossed = [pair for pair in possible if is_crossed(*pair)]
    if not crossed:
        return None
    known = [pair for pair in crossed if pair[0] in samples and pair[1] in variables]
    # Olink's assays repeat between panels, where their ids do not.
    sample, variable = max(known or crossed[:1], key=lambda pair: pairs(*pair))
    choices = values or numeric[::-1]
    if known and (values == choices[:1] or len(names) == 3 or named(names, "npx")):
        return [sample, variable, choices[0]]
    guess = [names[at] for at in (sample, variable, choices[0])]
    raise InputError(
        f"{reading.path} looks like a long table, with a row for each {quoted(guess[0])} and "
        f"{quoted(guess[1])}. Read it with {advice('long', guess)}, if those are its sample, "
        f"variable and value; its columns are {some(names, 12)}. If it is an ordinary table, name "
        f"its column of ids with {option('id_column')}."
    )


def read_long(
    reading: Reading, header: Record, records: Iterable[Record], columns: Sequence[int]
) -> Sheet:
    names = [names_of(header)[at] for at in columns]
    samples: dict[str, int] = {}
    variables: dict[str, int] = {}
    rows_at, columns_at, lines = array("q"), array("q"), array("q")
    parser = NumberParser(reading, lambda at: f"{reading.unit} {lines[at]}")
    parts: list[np.ndarray] = []
    words: dict[int, str] = {}
    rows = rows_below(reading, header, records)
    while batch := list(islice(rows, 10_000)):
        start = len(lines)
        for line, cells in batch:
            sample, variable = clean(cells[columns[0]]), clean(cells[columns[1]])
            if not (sample and variable) or len(sample) + len(variable) > LONGEST_LABEL:
                raise reading.error(
                    line, f"no usable {names[0]} and {names[1]}. Correct or delete the row."
                )
            rows_at.append(samples.setdefault(sample, len(samples)))
            columns_at.append(variables.setdefault(variable, len(variables)))
            lines.append(line)
        limits.check_size(reading.path, len(samples), len(variables))
        parsed, worded = parser.parse([row.cells[columns[2]] for row in batch])
        parts.append(parsed)
        if worded is not None:
            words |= {at: word for at, word in enumerate(worded, start) if word}
    if not parts:
        raise InputError(f"{reading.path} has no rows below its header. Export it again.")
    values = np.concatenate(parts)
    parser.settle(values)
    row, column = np.array(rows_at), np.array(columns_at)
    ids, repeats = _part_repeats(list(samples), row, column, values, words)
    if len(repeats):
        first = int(repeats[0])
        reading.warnings.append(
            f"{len(repeats):,} rows give a second, different value, and count as repeats of their "
            f"sample: first {quoted(list(variables)[column[first]])} of {quoted(ids[row[first]])}, "
            f"in {reading.unit} {lines[first]}."
        )
    limits.check_size(reading.path, len(ids), len(variables))
    numbers = np.full((len(ids), len(variables)), np.nan)
    numbers[row, column] = values
    text = {int(at): np.full(len(ids), None, object) for at in np.unique(column[list(words)])}
    for at, word in words.items():
        text[column[at]][row[at]] = word
    reading.notes.append(f"Read as a long table, as by {advice('long', names)}.")
    blank = np.zeros(numbers.shape, bool)
    blank[: len(samples)] = True
    blank[row, column] = np.frombuffer(parser.blank, bool)
    if blank.any() and reading.options.blanks is None:
        reading.notes.append(
            f"{blank.sum():,} pairs of sample and variable have no value, and are missing. If they "
            f"are zeros, give {advice('blanks', ['zero'])}."
        )
    settle_missing(reading, numbers, text, blank)
    dashes_to_missing(reading, text)
    sheet = Sheet(reading.path, names[0], ids, list(variables), numbers, text, chosen=True)
    sheet.samples_in, sheet.evidence = "rows", "it is a long table"
    return sheet


def _part_repeats(
    ids: list[str], row: np.ndarray, column: np.ndarray, values: np.ndarray, words: dict[int, str]
) -> tuple[list[str], np.ndarray]:
    """Move each further value of a cell, in place, to a further row of its sample."""
    cell = row * (column.max() + 1) + column
    _, inverse, counts = np.unique(cell, return_inverse=True, return_counts=True)
    seen: dict[int, dict[str, int]] = {}
    further: dict[tuple[int, int], int] = {}
    moved = []
    for at in np.flatnonzero(counts[inverse] > 1).tolist():
        own = seen.setdefault(cell[at], {})
        if turn := own.setdefault(words.get(at) or str(values[at]), len(own)):
            row[at] = further.setdefault((row[at], turn), len(ids) + len(further))
            moved.append(at)
    return ids + [ids[sample] for sample, _ in further], np.array(moved)
