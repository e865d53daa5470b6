"""The genes of a GTF file, and pyensembl's index of them."""

import gzip
import io
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.read.formats.source import unpacked

_BUILD_ALIASES = {"hg18": "NCBI36", "hg19": "GRCh37", "b37": "GRCh37", "hg38": "GRCh38"}
_VERSIONED = re.compile(r"(ENS[A-Z]*G\d+)\.\d+(?:_\d+)?(?:_PAR_Y)?")
ANY_GTF = "Use Ensembl's or GENCODE's GTF of your species."


class Gene(NamedTuple):
    id: str
    name: str
    contig: str
    start: int
    end: int


def contig_name(name: str) -> str:
    """Ensembl's spelling: to pyensembl, `chr3` is not `3`, and silently matches nothing."""
    name = name.upper().removeprefix("CHR")
    return "MT" if name == "M" else name


def read_gtf(path: PathLike, remedy: str) -> tuple[str | None, list[Gene]]:
    """The declared build and the gene rows, which are one in forty of Ensembl's rows."""
    build, genes = None, []
    try:
        with (
            Path(path).open("rb") as raw,
            io.TextIOWrapper(unpacked(raw), "utf-8", "replace") as lines,
        ):
            for number, line in enumerate(lines, 1):
                if line.startswith("#"):
                    if declared := re.match(r"#!genome-build\s+(\S+)", line):
                        build = build_name(declared[1])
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
        raise InputError(f"{path} has no rows with `gene` in the third column. {remedy}")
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
    return Gene(gene_id[1], name[1], contig_name(fields[0]), int(fields[3]), int(fields[4]))


def build_name(text: str) -> str | None:
    """A human build's usual name without its patch level, or None if the text names none."""
    name = text.strip().lower().partition(".")[0]
    if re.fullmatch(r"grch\d+|ncbi\d+", name):
        return name.upper().replace("GRCH", "GRCh")
    return _BUILD_ALIASES.get(name)


@contextmanager
def indexed(genes: Iterable[Gene]) -> Iterator[Any]:
    """pyensembl's `Genome` of genes with distinct ids. Its index stays in a scratch folder."""
    # It takes a second to import, which a run with no GTF need not pay.
    from pyensembl import Genome

    with tempfile.TemporaryDirectory(prefix="copulanet-") as folder:
        path = Path(folder) / "genes.gtf"
        rows = (
            f"{gene.contig}\t.\tgene\t{gene.start}\t{gene.end}\t.\t+\t.\t"
            f'gene_id "{gene.id}"; gene_name "{quote(gene.name)}";\n'
            for gene in genes
        )
        path.write_text("".join(rows), encoding="utf-8")
        with Genome(
            "custom", "genes", gtf_path_or_url=str(path), cache_directory_path=folder
        ) as genome:
            genome.index()
            yield genome


def unversioned(name: str) -> str:
    """ENSG00000141510.17 as ENSG00000141510; any other name as it is."""
    return match[1] if (match := _VERSIONED.fullmatch(name)) else name


def gene_symbols(path: PathLike, ids: Iterable[str]) -> dict[str, str]:
    """The symbol of each of these unversioned ids that the GTF has."""
    wanted = set(ids)
    genes = {
        own: gene._replace(id=own)
        for gene in read_gtf(path, ANY_GTF)[1]
        if (own := unversioned(gene.id)) in wanted and gene.name != gene.id
    }
    if not genes:
        return {}
    with indexed(genes.values()) as genome:
        return {own: unquote(genome.gene_name_of_gene_id(own)) for own in genes}
