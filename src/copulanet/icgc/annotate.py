"""The genes that each mutation lies in, found by position with pyensembl."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import pandas as pd
import pyarrow as pa

from copulanet.errors import DataWarning, InputError
from copulanet.files import PathLike
from copulanet.icgc.portal import read_columns
from copulanet.read.gtf import Gene, build_name, contig_name, indexed, read_gtf

COLUMNS = ["id", "chromosome", "start", "end", "genes", "gene_ids"]

# ICGC also lists a mutation under its neighbours, with these consequences.
OUTSIDE_GENE = ["upstream_gene_variant", "downstream_gene_variant", "intergenic_region", ""]
# The right build agrees on nearly every gene; a wrong one only on those longer than its shift.
MIN_AGREEMENT = 0.8

_REMEDY = "Use a GTF of the mutations' build: for ICGC, Ensembl release 75 (GRCh37)."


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
    build, genes = read_gtf(gtf, _REMEDY)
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
    contigs = {name: contig_name(name) for name in rows["chromosome"].unique()}
    return rows.assign(chromosome=rows["chromosome"].map(contigs)).astype(
        {"start": "int64", "end": "int64"}
    )


def _check_declared_build(
    rows: pd.DataFrame, build: str | None, mutation_file: PathLike, gtf: PathLike
) -> bool:
    """Refuse files that declare different builds; return whether they declare the same one."""
    declared = sorted(set(filter(None, map(build_name, rows["assembly_version"].unique()))))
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
    """Yield the look-up by position."""
    contigs = {gene.contig for gene in genes}
    # Rows go by number, since pyensembl refuses an id that is on both X and Y.
    with indexed(gene._replace(id=f"row{row}") for row, gene in enumerate(genes)) as genome:

        def locate(contig: str, start: int, end: int) -> list[Gene]:
            rows = genome.gene_ids_at_locus(contig, start, end) if contig in contigs else []
            return [genes[int(row.removeprefix("row"))] for row in rows]

        yield locate
