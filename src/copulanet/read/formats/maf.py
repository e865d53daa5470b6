"""A list of mutations to a table of samples × genes, 1 where a gene is mutated."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import MISSING
from copulanet.read.formats.columns import GENES, SAMPLES, advice, named, names_of, rows_below
from copulanet.read.formats.effects import changes_protein
from copulanet.read.formats.ids import find_column
from copulanet.read.formats.labels import LONGEST_LABEL, clean, key
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.sheet import Sheet, option

GENE, SAMPLE, EFFECT = "hugosymbol", "tumorsamplebarcode", "variantclassification"
_EFFECTS = f"""{EFFECT} effect consequence consequencetype exonicfuncrefgene exonicfunc annotation
anneffect ann0effect variantinfo mutationtype varianttype type"""
_ALLELES = """alt altallele alternate alternateallele tumorseqallele2 mutatedtoallele hgvsp
hgvspshort proteinchange aachange aminoacidchange"""
_STATUSES = "mutationstatus validationstatus filter"
_NO_CARRIER = {
    "germline": "germline",
    "wildtype": "wild-type",
    "invalid": "invalid",
    "redacted": "redacted",
}
_FAILED = "failed by FILTER"
_NO_GENE = ("", ".", "-", "Unknown", "NA")
_SEQUENCED = "#sequenced_samples:"


def is_maf_header(cells: list[str]) -> bool:
    names = {key(cell) for cell in cells[:1000] if 10 <= len(cell) < 40}
    return len(names & {GENE, SAMPLE, EFFECT}) >= 2


def mutation_columns(reading: Reading, header: Record, rows: list[Record]) -> list[int] | None:
    """The sample, gene and effect of a list that is no MAF. Asks if it cannot tell which."""
    names = names_of(header)
    samples, genes = named(names, SAMPLES), named(names, GENES)
    if reading.options.id_column is not None or not (samples or genes):
        return None

    def repeats(at: int) -> bool:
        return len({row.cells[at] for row in rows}) < len(rows)

    def holds_effects(at: int) -> bool:
        cells = [row.cells[at] for row in rows if row.cells[at].strip().lower() not in MISSING]
        return 2 * sum(changes_protein(cell) is not None for cell in cells) > len(cells)

    effects = list(filter(holds_effects, named(names, _EFFECTS)))
    alleles = named(names, _ALLELES)
    if samples and genes:
        effects = effects or list(filter(holds_effects, range(len(names))))
        if effects and (alleles or repeats(samples[0]) or len(names) == 3):
            return [samples[0], genes[0], effects[0]]
        if not alleles:
            return None
        if reading.options.all_variants:
            return [samples[0], genes[0]]
        guess = [names[samples[0]], names[genes[0]]]
        remedy = "which counts every row; a third name, of a column of effects, skips silent ones"
    elif effects and repeats((samples or [0])[0]):
        free = [name for at, name in enumerate(names) if at not in (*samples, *genes, *effects)]
        if not free:
            return None
        guess = [names[own[0]] if own else free[0] for own in (samples, genes, effects)]
        remedy = "if those are its sample, gene and effect"
    else:
        return None
    raise InputError(
        f"{reading.path} looks like a list of mutations, with the columns {some(names, 12)}. Read "
        f"it with {advice('mutations', guess)}, {remedy}. If it is an ordinary table, name its "
        f"column of ids with {option('id_column')}."
    )


def read_maf(
    reading: Reading,
    preamble: list[Record],
    header: Record,
    records: Iterable[Record],
    columns: Sequence[int] = (),
) -> Sheet:
    """`columns` are those of the sample, the gene and perhaps the effect; by default a MAF's."""
    names = names_of(header)
    sample_at, gene_at, *effect_at = columns or _find_columns(reading, header.line, names)
    if columns:
        listed = some([names[at] for at in columns])
        reading.notes.append(f"Read as a list of mutations, from the columns {listed}.")
    if reading.options.all_variants:
        effect_at = []
    statuses = _status_columns(reading, names)
    samples = {sample: row for row, sample in enumerate(_sequenced(reading, preamble))}
    genes: dict[str, int] = {}
    carriers: list[set[int]] = []
    silent: Counter[str] = Counter()
    rejected: Counter[tuple[str, str]] = Counter()
    total = nameless = 0
    needed = 1 + max(sample_at, gene_at, *effect_at)
    for line, cells in rows_below(reading, header, records, needed):
        gene, sample = clean(cells[gene_at]), clean(cells[sample_at])
        if not sample or len(sample) + len(gene) > LONGEST_LABEL:
            raise reading.error(
                line, f"no usable {names[sample_at]} and gene. Correct or delete the row."
            )
        row = samples.setdefault(sample, len(samples))
        total += 1
        if reason := _rejection(cells, names, statuses):
            rejected[reason] += 1
        elif effect_at and not changes_protein(cells[effect_at[0]]):
            silent[cells[effect_at[0]].strip()[:200]] += 1
        elif gene in _NO_GENE:
            nameless += 1
        else:
            if gene not in genes:
                genes[gene] = len(genes)
                carriers.append(set())
            carriers[genes[gene]].add(row)
        limits.check_size(reading.path, len(samples), len(genes))
    _report(reading, total, nameless, silent, rejected)
    numbers = np.zeros((len(samples), len(genes)))
    for column, rows in enumerate(carriers):
        numbers[list(rows), column] = 1
    return Sheet(
        reading.path,
        names[sample_at],
        list(samples),
        list(genes),
        numbers,
        samples_in="rows",
        evidence="it is a list of mutations" if columns else "it is a MAF file",
        is_maf=True,
    )


def _find_columns(reading: Reading, line: int, names: list[str]) -> list[int]:
    lower = [key(name) for name in names]
    if not (genes := named(names, GENES)):
        raise reading.error(
            line,
            "this MAF file has no column Hugo_Symbol. Name its columns of samples, genes and "
            f"effects with {option('mutations')}.",
        )
    if reading.options.id_column is not None:
        sample = find_column(reading, names)
    elif samples := named(names, SAMPLES):
        sample = samples[0]
    else:
        raise reading.error(
            line,
            "this MAF file has no column Tumor_Sample_Barcode. "
            f"Name the column of sample ids with {option('id_column')}.",
        )
    effects = [at for at in named(names, _EFFECTS) if not lower[at].endswith("type")]
    if not effects and not reading.options.all_variants:
        raise reading.error(
            line,
            "this MAF file has no column Variant_Classification to tell silent variants by. Name "
            f"its columns of samples, genes and effects with {option('mutations')}, or count "
            f"every variant with {option('all_variants')}.",
        )
    return [sample, genes[0], *effects[:1]]


def _status_columns(reading: Reading, names: list[str]) -> dict[int, bool]:
    """The columns that can rule a row out, and whether each is FILTER."""
    options = reading.options
    return {
        at: key(names[at]) == "filter"
        for at in named(names, _STATUSES)
        if not (options.failed_variants and key(names[at]) == "filter")
        and not any(fnmatchcase(names[at], pattern) for pattern in options.drop_columns)
    }


def _rejection(
    cells: list[str], names: list[str], statuses: dict[int, bool]
) -> tuple[str, str] | None:
    """Why a row makes no carrier, and the column that says so."""
    for at, is_filter in statuses.items():
        status = cells[at].strip().lower()
        if is_filter and status not in ("pass", "passed", "-") and status not in MISSING:
            return _FAILED, names[at]
        if reason := _NO_CARRIER.get(key(status)):
            return reason, names[at]
    return None


def _sequenced(reading: Reading, preamble: list[Record]) -> list[str]:
    listed: list[str] = []
    for record in preamble:
        line = " ".join(record.cells).strip()
        if line.lower().startswith(_SEQUENCED):
            listed += map(clean, line[len(_SEQUENCED) :].replace(",", " ").split())
    listed = list(dict.fromkeys(listed))
    if listed:
        reading.notes.append(f"The file lists {len(listed):,} samples as sequenced.")
    return listed


def _report(
    reading: Reading,
    total: int,
    nameless: int,
    silent: Counter[str],
    rejected: Counter[tuple[str, str]],
) -> None:
    counted = total - nameless - silent.total() - rejected.total()
    unknown = [quoted(effect) for effect in silent if changes_protein(effect) is None]
    remedy = (
        "Use the MAF format's classes, such as Missense_Mutation, or Sequence Ontology terms; "
        f"{option('all_variants')} counts every class, silent ones too."
    )
    reasons = ", ".join(f"{count:,} {reason}" for (reason, _), count in rejected.items())
    flags = dict.fromkeys(
        option("failed_variants") if reason == _FAILED else advice("drop_columns", [column])
        for reason, column in rejected
    )
    undo = f"To count them, give {' and '.join(flags)}."
    if not counted:
        if rejected:
            raise InputError(f"{reading.path} has no variants left to count: {reasons}. {undo}")
        raise InputError(
            f"{reading.path} has no non-silent variants: it has only {some(list(silent))}. {remedy}"
            if silent
            else f"{reading.path} has no variants in named genes. Download or export it again."
        )
    reading.notes.append(
        f"Counted {counted:,} of {total:,} variants"
        + (f"; {silent.total():,} are silent or non-coding" if silent else "")
        + (f"; {nameless:,} have no gene" if nameless else "")
        + "."
    )
    if rejected:
        said = reading.warnings if rejected.total() > counted else reading.notes
        said.append(f"Variants were left out: {reasons}. {undo}")
    if unknown:
        reading.warnings.append(
            f"Variants of unknown classes were not counted: {some(unknown)}. {remedy}"
        )
