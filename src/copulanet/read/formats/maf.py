"""A mutation annotation file to a table of samples × genes, 1 where a gene is mutated."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.ids import find_column
from copulanet.read.formats.labels import LONGEST_LABEL, clean, key
from copulanet.read.formats.reading import Reading, Record, quoted, some
from copulanet.read.sheet import Sheet, option

GENE, SAMPLE, EFFECT = "hugosymbol", "tumorsamplebarcode", "variantclassification"
NON_SILENT = frozenset(
    {"missense_mutation", "nonsense_mutation", "nonstop_mutation", "translation_start_site"}
    | {"frame_shift_del", "frame_shift_ins", "in_frame_del", "in_frame_ins", "splice_site"}
    # Older and Oncotator spellings of the same effects.
    | {"missense", "nonsense", "splice_site_snp", "splice_site_del", "splice_site_ins"}
    | {"start_codon_snp", "start_codon_del", "start_codon_ins", "stop_codon_del", "stop_codon_ins"}
)
SILENT = frozenset(
    {"silent", "intron", "igr", "rna", "lincrna", "splice_region", "targeted_region"}
    | {"3'utr", "5'utr", "3'flank", "5'flank", "de_novo_start_inframe", "de_novo_start_outofframe"}
)
_NO_GENE = ("", ".", "Unknown", "NA")
_SEQUENCED = "#sequenced_samples:"


def is_maf_header(cells: list[str]) -> bool:
    names = {key(cell) for cell in cells[:1000] if 10 <= len(cell) < 40}
    return len(names & {GENE, SAMPLE, EFFECT}) >= 2


def read_maf(
    reading: Reading, preamble: list[Record], header: Record, records: Iterable[Record]
) -> Sheet:
    names = [clean(cell) for cell in header.cells]
    gene_at, sample_at, effect_at = _find_columns(reading, header.line, names)
    samples = {sample: row for row, sample in enumerate(_sequenced(reading, preamble))}
    genes: dict[str, int] = {}
    carriers: list[set[int]] = []
    left_out: Counter[str] = Counter()
    total = nameless = 0
    least = max(at for at, name in enumerate(names) if name) + 1
    for record in records:
        cells = record.cells
        if record.is_comment or cells == header.cells:
            continue
        if reading.is_workbook:
            cells = cells + [""] * (len(names) - len(cells))
        if len(cells) < least or any(map(str.strip, cells[len(names) :])):
            raise reading.error(
                record.line,
                f"{len(cells)} cells, but the header has {len(names)}. "
                "Check that the file is not truncated, or correct the row.",
            )
        gene, sample = clean(cells[gene_at]), clean(cells[sample_at])
        if not sample or len(sample) + len(gene) > LONGEST_LABEL:
            raise reading.error(
                record.line, f"no usable {names[sample_at]} and gene. Correct or delete the row."
            )
        row = samples.setdefault(sample, len(samples))
        total += 1
        if effect_at is not None and cells[effect_at].strip().lower() not in NON_SILENT:
            left_out[cells[effect_at].strip()[:60]] += 1
        elif gene in _NO_GENE:
            nameless += 1
        else:
            if gene not in genes:
                genes[gene] = len(genes)
                carriers.append(set())
            carriers[genes[gene]].add(row)
        limits.check_size(reading.path, len(samples), len(genes))
    _report(reading, total, nameless, left_out)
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
        evidence="it is a MAF file",
        is_maf=True,
    )


def _find_columns(reading: Reading, line: int, names: list[str]) -> tuple[int, int, int | None]:
    lower = [key(name) for name in names]
    if GENE not in lower:
        raise reading.error(
            line, "this MAF file has no column Hugo_Symbol. Give its column of genes that name."
        )
    if reading.options.id_column is not None:
        sample = find_column(reading, names)
    elif SAMPLE in lower:
        sample = lower.index(SAMPLE)
    else:
        raise reading.error(
            line,
            "this MAF file has no column Tumor_Sample_Barcode. "
            f"Name the column of sample ids with {option('id_column')}.",
        )
    if reading.options.all_variants:
        return lower.index(GENE), sample, None
    if EFFECT not in lower:
        raise reading.error(
            line,
            "this MAF file has no column Variant_Classification to tell silent variants by. "
            f"Add it, or count every variant with {option('all_variants')}.",
        )
    return lower.index(GENE), sample, lower.index(EFFECT)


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


def _report(reading: Reading, total: int, nameless: int, left_out: Counter[str]) -> None:
    counted = total - nameless - left_out.total()
    unknown = [quoted(effect) for effect in left_out if effect.lower() not in SILENT]
    remedy = f"count every variant with {option('all_variants')}"
    if not counted:
        raise InputError(
            f"{reading.path} has no non-silent variants: it has only {some(list(left_out))}. "
            f"Use the MAF format's classes, such as Missense_Mutation, or {remedy}."
            if left_out
            else f"{reading.path} has no variants in named genes. Download or export it again."
        )
    reading.notes.append(
        f"Counted {counted:,} of {total:,} variants"
        + (f"; {left_out.total():,} are silent or non-coding" if left_out else "")
        + (f"; {nameless:,} have no gene" if nameless else "")
        + "."
    )
    if unknown:
        reading.warnings.append(
            f"Variants of unknown classes were not counted: {some(unknown)}. "
            f"Rename them to the MAF format's classes, such as Missense_Mutation, or {remedy}."
        )
