"""The genes that each mutation lies in, found by position with pyensembl."""

import gzip
import re
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
from pyensembl import Genome

from copulanet.errors import DataWarning, InputError
from copulanet.files import PathLike
from copulanet.icgc.portal import is_gzip, read_columns

COLUMNS = ["id", "chromosome", "start", "end", "genes", "gene_ids"]

# ICGC also lists a mutation under its neighbours, with these consequences.
OUTSIDE_GENE = ["upstream_gene_variant", "downstream_gene_variant", "intergenic_region", ""]
# The right build agrees on nearly every gene; a wrong one only on those longer than its shift.
MIN_AGREEMENT = 0.8

_BUILD_ALIASES = {"hg18": "NCBI36", "hg19": "GRCh37", "b37": "GRCh37", "hg38": "GRCh38"}
_REMEDY = "Use a GTF of the mutations' build: for ICGC, Ensembl release 75 (GRCh37)."


class Gene(NamedTuple):
    id: str
    name: str
    contig: str
    start: int
    end: int


Locator = Callable[[str, int, int], list[Gene]]


def annotate_mutations(
    mutation_file: PathLike, gtf: PathLike, mutation_ids: Iterable[str] | None = None
) -> pd.DataFrame:
    """A row a mutation, in the file's order, with the genes that it overlaps on either strand.

    `mutation_ids` may be written `MU5219` or `mutation:MU5219`; those not in the file are left
    out. `genes` holds the sorted symbols and `gene_ids` their ids in the same order, so a symbol
    that two genes share appears twice.
    """
    rows = _read_mutations(mutation_file)
    build, genes = _read_gtf(gtf)
    build_confirmed = _check_declared_build(rows, build, mutation_file, gtf)
    _check_contigs(rows, genes, mutation_file, gtf)

    mutations = rows.drop_duplicates("id")
    if mutation_ids is not None:
        wanted = {name.removeprefix("mutation:") for name in mutation_ids}
        mutations = mutations[mutations["id"].isin(wanted)]
    if not build_confirmed:
        _check_agreement(rows, genes, mutation_file, gtf)

    records = []
    with _index(genes) as locate:
        for name, chromosome, start, end in mutations[COLUMNS[:4]].itertuples(index=False):
            found = sorted((gene.name, gene.id) for gene in locate(chromosome, start, end))
            symbols = ", ".join(symbol for symbol, _ in found)
            ids = ", ".join(gene_id for _, gene_id in found)
            records.append((f"mutation:{name}", chromosome, start, end, symbols, ids))
    return pd.DataFrame(records, columns=COLUMNS).astype({"start": "int64", "end": "int64"})


def _read_mutations(path: PathLike) -> pd.DataFrame:
    texts = [
        "icgc_mutation_id",
        "chromosome",
        "assembly_version",
        "consequence_type",
        "gene_affected",
    ]
    positions = ["chromosome_start", "chromosome_end"]
    rows = read_columns(
        path, dict.fromkeys(texts, pa.string()) | dict.fromkeys(positions, pa.int64())
    )
    rows = rows.fillna(dict.fromkeys(texts, "")).rename(
        columns={"icgc_mutation_id": "id", "chromosome_start": "start", "chromosome_end": "end"}
    )
    placed = (rows["chromosome"] != "") & (rows["start"] >= 1) & (rows["end"] >= rows["start"])
    if not placed.all():
        raise InputError(
            f"{path}: mutation {rows['id'][~placed].iloc[0]} has no valid position. Give it a "
            "chromosome, a chromosome_start from 1 and a chromosome_end no smaller, or remove it."
        )
    contigs = {name: _contig(name) for name in rows["chromosome"].unique()}
    return rows.assign(chromosome=rows["chromosome"].map(contigs)).astype(
        {"start": "int64", "end": "int64"}
    )


def _contig(name: str) -> str:
    """Ensembl's spelling: to pyensembl, `chr3` is not `3`, and silently matches nothing."""
    name = name.upper().removeprefix("CHR")
    return "MT" if name == "M" else name


def _read_gtf(path: PathLike) -> tuple[str | None, list[Gene]]:
    """The declared build and the gene rows, which are one in forty of Ensembl's rows."""
    build, genes = None, []
    try:
        opener = gzip.open if is_gzip(path) else open
        with opener(path, "rt", encoding="utf-8", errors="replace") as lines:
            for number, line in enumerate(lines, 1):
                if line.startswith("#"):
                    if declared := re.match(r"#!genome-build\s+(\S+)", line):
                        build = _build(declared[1])
                elif "\tgene\t" in line and line.split("\t")[2] == "gene":
                    genes.append(_parse_gene(line, f"{path}, line {number}"))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"{path} is a corrupt or truncated gzip file ({error}). Delete it and fetch it again."
        ) from error
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Check the GTF's path."
        ) from error
    if not genes:
        raise InputError(f"{path} has no rows with `gene` in the third column. {_REMEDY}")
    return build, genes


def _parse_gene(line: str, place: str) -> Gene:
    fields = line.split("\t")
    gene_id = re.search(r'\bgene_id "([^"]+)"', line)
    if len(fields) < 9 or not gene_id or not (fields[3].isdecimal() and fields[4].isdecimal()):
        raise InputError(
            f"{place}: a gene row needs nine columns, whole numbers for its start and end, and a "
            'gene_id "..." attribute. Check that the file is a complete GTF, and not GFF3.'
        )
    name = re.search(r'\bgene_name "([^"]+)"', line) or gene_id
    return Gene(gene_id[1], name[1], _contig(fields[0]), int(fields[3]), int(fields[4]))


def _build(text: str) -> str | None:
    """A human build's usual name without its patch level, or None if the text names none."""
    name = text.strip().lower().partition(".")[0]
    if re.fullmatch(r"grch\d+|ncbi\d+", name):
        return name.upper().replace("GRCH", "GRCh")
    return _BUILD_ALIASES.get(name)


def _check_declared_build(
    rows: pd.DataFrame, build: str | None, mutation_file: PathLike, gtf: PathLike
) -> bool:
    """Refuse files that declare different builds; return whether they declare the same one."""
    declared = sorted(set(filter(None, map(_build, rows["assembly_version"].unique()))))
    if len(declared) > 1:
        raise InputError(
            f"{mutation_file}: assembly_version mixes the genome builds {' and '.join(declared)}. "
            "Lift all mutations over to one build."
        )
    if declared and build and declared != [build]:
        raise InputError(
            f"{gtf}: its header gives genome build {build}, but assembly_version in "
            f"{mutation_file} is {declared[0]}. {_REMEDY}"
        )
    return declared == [build]


def _check_contigs(
    rows: pd.DataFrame, genes: list[Gene], mutation_file: PathLike, gtf: PathLike
) -> None:
    if len(rows) and {gene.contig for gene in genes}.isdisjoint(rows["chromosome"].unique()):
        raise InputError(
            f"{gtf} shares no chromosome with {mutation_file}: one has {genes[0].contig!r}, the "
            f"other {rows['chromosome'].iloc[0]!r}. {_REMEDY}"
        )


def _check_agreement(
    rows: pd.DataFrame, genes: list[Gene], mutation_file: PathLike, gtf: PathLike
) -> None:
    """Judge the build by whether mutations lie in the genes that ICGC places them inside."""
    if rows.empty:
        return
    # GENCODE adds a version to Ensembl's ids.
    by_id = {gene.id.partition(".")[0]: gene for gene in reversed(genes)}
    inside = rows[~rows["consequence_type"].isin(OUTSIDE_GENE) & rows["gene_affected"].isin(by_id)]
    places = inside[["gene_affected", "chromosome", "start", "end"]].drop_duplicates()
    if places.empty:
        warnings.warn(
            f"The genome build of {gtf} could not be checked against {mutation_file}: they do not "
            "both declare one, and share no gene ids. If the builds differ, the genes are wrong.",
            DataWarning,
            stacklevel=3,
        )
        return
    agreeing = sum(
        by_id[name].contig == contig and by_id[name].start <= end and start <= by_id[name].end
        for name, contig, start, end in places.itertuples(index=False)
    )
    if agreeing < MIN_AGREEMENT * len(places):
        raise InputError(
            f"{gtf} seems to be of another genome build than {mutation_file}: only {agreeing} of "
            f"{len(places)} mutations lie in the gene that ICGC places them inside. {_REMEDY}"
        )


@contextmanager
def _index(genes: list[Gene]) -> Iterator[Locator]:
    """Index the genes with pyensembl in a scratch folder, and yield the look-up by position."""
    contigs = {gene.contig for gene in genes}
    with tempfile.TemporaryDirectory(prefix="copulanet-") as folder:
        path = Path(folder) / "genes.gtf"
        # Rows go by number, since pyensembl refuses an id that is on both X and Y.
        path.write_text(
            "".join(
                f'{gene.contig}\t.\tgene\t{gene.start}\t{gene.end}\t.\t+\t.\tgene_id "row{row}";\n'
                for row, gene in enumerate(genes)
            ),
            encoding="utf-8",
        )
        with Genome(
            "custom", "genes", gtf_path_or_url=str(path), cache_directory_path=folder
        ) as genome:
            genome.index()

            def locate(contig: str, start: int, end: int) -> list[Gene]:
                rows = genome.gene_ids_at_locus(contig, start, end) if contig in contigs else []
                return [genes[int(row.removeprefix("row"))] for row in rows]

            yield locate
