"""Work out whether a file's samples are its rows or its columns, or refuse to guess."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from copulanet.errors import InputError
from copulanet.read.annotations import OF_FEATURES
from copulanet.read.formats.labels import key
from copulanet.read.remarks import some
from copulanet.read.samples import patient_of
from copulanet.read.sheet import Axis, Sheet, option

Finding = tuple[Axis, str]
OTHER: dict[Axis, Axis] = {"rows": "columns", "columns": "rows"}
LABELS_LOOKED_AT = 2000
CELLS_LOOKED_AT = 400
# So many labels, and ten times those of the other axis, are as likely to be genes as samples.
MANY_LABELS = 500

_SAMPLE_HEADING = re.compile(r"sample|patient|donor|subject|specimen|barcode|individual", re.I)
_VARIABLE_HEADING = re.compile(
    r"gene(?!ra|tic)|feature|probe|protein|symbol|transcript|antibody|metabolite|mirna|variable|ensembl"
    r"|element.ref|id_ref|clade|taxon|^(otu|asv)|compound",
    re.I,
)
_SAMPLE_ID = re.compile(
    r"(TCGA|GTEX|TARGET|ACH)[-.]|(DO|GSM|[SED]RR|SAMN|NA|HG)\d{3,}$"
    r"|(?i:sample|patient|donor|subject)[-_. ]?\d+|.*\.bam$|[ACGT]{14,16}-\d+$"
)
_VARIABLE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6}|[a-z]{3}-(?i:mir|let)-|(cg|rs|MU)\d{4,}$|[NX][MRP]_\d|ILMN_|\d+_(\w_)?at$"
    r"|(?i:gene|protein|probe|feature|mutation)[-_. ]?\d+$|[kd]__[A-Z]|[ACGT]{60,}$"
)
_SYMBOL = re.compile(r"([A-Z][A-Za-z]{1,7})(?:\d{1,3}[A-Za-z]{0,2}\d?)?(?:\|\d+)?$")
_GROUPS = ("label", "class", "group", "condition", "phenotype")
# Often studied or measured genes, and the start of an alphabetical list of them all.
_GENE_LIST = """
A1BG A1CF A2M AAAS AACS ACTB AKT1 ALB APC APOE ATM BAX BCL2 BRAF BRCA1 BRCA2 CCND1 CCNE1 CD274
CD8A CDH1 CDKN1A CDKN1B CDKN2A CTNNB1 EGFR ERBB2 ERBB3 ESR1 FOXA1 GAPDH GATA3 IDH1 IL6 KRAS
MAPK1 MKI67 MMP2 MTOR MYC NF1 NOTCH1 NRAS PGR PIK3CA PTEN RB1 SMAD4 STAT3 TGFB1 TNF TP53 TTN
VEGFA
"""
_GENES = frozenset(_GENE_LIST.split())


def _labels(sheet: Sheet, axis: Axis) -> list[str]:
    return sheet.rows if axis == "rows" else sheet.columns


def _mostly(pattern: re.Pattern[str], labels: list[str]) -> bool:
    return sum(bool(pattern.match(label)) for label in labels) > len(labels) / 2


def rows_look_like_variables(rows: list[str], columns: list[str]) -> str:
    """Why a frame with these labels seems to have its samples in columns; empty if it does not."""
    findings = list(_from_ids(Sheet("", "", rows, columns, np.empty((0, 0)))))
    if findings:
        return findings[0][1] if all(axis == "columns" for axis, _ in findings) else ""
    if len(rows) >= max(MANY_LABELS, 10 * len(columns)) and _look_like_symbols(rows):
        return f"its {len(rows):,} rows are labelled like genes ({rows[0]!r})"
    return ""


def _look_like_symbols(labels: list[str]) -> bool:
    """Samples are numbered after a few stems, where the names of genes have many."""
    labels = labels[:LABELS_LOOKED_AT]
    stems = {found[1] for found in map(_SYMBOL.fullmatch, labels) if found}
    return _mostly(_SYMBOL, labels) and len(stems) > max(3, len(labels) / 10)


def _from_labels(sheet: Sheet) -> list[Finding]:
    findings = list(_from_ids(sheet))
    # MetaboAnalyst's groups follow the samples' names, under any corner.
    first = [axis for axis in OTHER if key("".join(_labels(sheet, axis)[:1])) in _GROUPS]
    if first == ["rows"] and len(sheet.columns) >= 4 and _first_row_is_groups(sheet):
        return [("columns", f"the first row, {sheet.rows[0]!r}, gives their groups")]
    described = [name for name in sheet.columns[:30] if OF_FEATURES.fullmatch(key(name))]
    if described and not (findings or _SAMPLE_HEADING.search(sheet.corner)):
        return [("columns", f"its rows have annotations ({some(described)})")]
    # A bare "sample" may head the row of names instead, as in UCSC Xena's matrices.
    bare = key(sheet.corner) in ("sample", "samples")
    if findings and bare:
        return findings
    if _SAMPLE_HEADING.search(sheet.corner) and not findings and _may_head_columns(sheet, bare):
        return []
    return [*findings, *_from_heading(sheet)]


def _first_row_is_groups(sheet: Sheet) -> bool:
    cells = {words[0] for words in sheet.text.values()} - {None}
    cells |= set(sheet.numbers[0][~np.isnan(sheet.numbers[0])])
    return 0 < len(cells) <= len(sheet.columns) / 2


def _may_head_columns(sheet: Sheet, bare: bool) -> bool:
    """Whether a corner that speaks of samples could mean the names to its right."""
    rows, columns = sheet.rows, sheet.columns
    many = len(rows) >= max(MANY_LABELS, 10 * len(columns))
    if _are_numbered(rows):
        return bare and many and len(rows) > LABELS_LOOKED_AT and _are_numbered(columns)
    if len(rows) >= 20 and _look_like_symbols(rows) and not _look_like_symbols(columns):
        return bare or many
    return bare and len(columns) >= 4 and _are_numbered(columns)


def _are_numbered(labels: list[str]) -> bool:
    """Whether the labels are a few stems with numbers, as those of samples tend to be."""
    labels = labels[:LABELS_LOOKED_AT]
    stems = [re.split(r"\d", label)[0] for label in labels if re.search(r"\d", label)]
    return len(stems) > 0.8 * len(labels) and len(set(stems)) <= max(2, len(labels) / 3) ** 0.8


def _from_ids(sheet: Sheet) -> Iterator[Finding]:
    for axis in OTHER:
        labels = _labels(sheet, axis)[:LABELS_LOOKED_AT]
        genes = _GENES.intersection(label.upper().partition("|")[0] for label in labels)
        if _mostly(_SAMPLE_ID, labels):
            yield axis, f"the {axis} are labelled like samples ({labels[0]!r})"
        elif _mostly(_VARIABLE_ID, labels) or len(genes) >= 2:
            yield OTHER[axis], f"the {axis} are labelled like variables ({min(genes or labels)!r})"


def _from_heading(sheet: Sheet) -> Iterator[Finding]:
    says_samples = bool(_SAMPLE_HEADING.search(sheet.corner))
    if says_samples != bool(_VARIABLE_HEADING.search(sheet.corner)):
        yield "rows" if says_samples else "columns", f"the first column is headed {sheet.corner!r}"


def _from_cells(sheet: Sheet) -> Iterator[Finding]:
    """Variables differ in kind (counts, measurements, yes/no); samples do not."""
    part = sheet.numbers[:CELLS_LOOKED_AT, :CELLS_LOOKED_AT]
    fractional = ~np.isnan(part) & (part != np.rint(part))
    for across, axis in enumerate(OTHER):
        known, fractions = np.sum(~np.isnan(part), across), np.sum(fractional, across)
        # Zeros fill any kind of sparse variable, and whole samples that failed.
        whole = (known >= 8) & (fractions == 0) & np.any(np.nan_to_num(part) != 0, across)
        # Nearly all counts: the rest may as well be a mean, or a sample that was imputed.
        counts = whole & (np.nan_to_num(part).max(across, initial=0) >= 100)
        if (
            whole.any()
            and counts.mean() < 0.75
            and np.any((known >= 8) & (fractions > 0.9 * known))
        ):
            yield axis, f"some {OTHER[axis]} hold whole numbers and others measurements"
    words = [cells[:CELLS_LOOKED_AT] for cells in sheet.text.values()]
    if len(sheet.rows) >= 8 and any(_is_yes_or_no(cells) for cells in words):
        yield "rows", "some columns hold yes and no"


def _is_yes_or_no(cells: np.ndarray) -> bool:
    words = [cell.lower() for cell in cells if cell is not None]
    return len(words) > len(cells) / 2 and set(words) in ({"yes", "no"}, {"true", "false"})


def _agreed(findings: list[Finding]) -> Finding | None:
    return findings[0] if len({axis for axis, _ in findings}) == 1 else None


def _keys(sheet: Sheet, axis: Axis) -> set[str]:
    return {patient_of(label) for label in _labels(sheet, axis)}


def _overlap(first: set[str], second: set[str]) -> bool:
    return len(first & second) >= max(2, min(len(first), len(second)) / 4)


def _from_other_files(
    sheet: Sheet, others: list[tuple[Sheet, Finding | None]]
) -> Iterator[Finding]:
    """Files of known layout speak first: two unknown ones may share genes as well as samples."""
    known = [(other, [found[0]]) for other, found in others if found]
    for axis in OTHER:
        keys = _keys(sheet, axis)
        if not known and len(keys) >= max(MANY_LABELS, 10 * len(_labels(sheet, OTHER[axis]))):
            continue
        for other, axes in known or [(other, list(OTHER)) for other, _ in others]:
            if any(_overlap(keys, _keys(other, own)) for own in axes):
                yield axis, f"its {axis} share their ids with {other.path}"


def _from_sample_sheet(sheet: Sheet, listed: Collection[str]) -> Finding | None:
    known = set(map(patient_of, listed))
    # Plain numbers may as well be the ids of genes.
    known = {own for own in known if not own.isdecimal()}
    axes = [axis for axis in OTHER if known and _overlap(_keys(sheet, axis), known)]
    return (axes[0], f"its {axes[0]} are in the sample sheet") if len(axes) == 1 else None


def orient(
    sheets: Mapping[str, Sheet], declared: Mapping[str, Axis | None], listed: Collection[str] = ()
) -> dict[str, Finding]:
    """For each layer: where its samples are, and why we think so. A sample sheet has `listed`."""
    found: dict[str, Finding | None] = {}
    for layer, sheet in sheets.items():
        if (axis := declared[layer]) and not sheet.is_maf:
            found[layer] = axis, "as given"
        elif sheet.samples_in:
            found[layer] = sheet.samples_in, sheet.evidence
        else:
            found[layer] = _from_sample_sheet(sheet, listed) or _agreed(
                _from_labels(sheet) or list(_from_cells(sheet))
            )
    settled = {}
    for layer, sheet in sheets.items():
        others = [(sheets[other], found[other]) for other in sheets if other != layer]
        finding = found[layer] or _agreed(list(_from_other_files(sheet, others)))
        if finding is None and listed:
            described = Sheet("the sample sheet", "", list(listed), [], np.empty((0, 0)))
            finding = _agreed(list(_from_other_files(sheet, [(described, ("rows", ""))])))
        if finding is None:
            raise InputError(
                f"{sheet.path}: cannot tell whether the samples are its {len(sheet.rows):,} rows "
                f"({some(sheet.rows)}) or its {len(sheet.columns):,} columns "
                f"({some(sheet.columns)}). Say which with {option('samples_in')}, as in "
                f"--samples-in {layer}=rows or --samples-in {layer}=columns."
            )
        settled[layer] = finding
    return settled
