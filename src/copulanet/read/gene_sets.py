"""Gene sets, from GMT files: a line a set, with its name, a description and its genes."""

import lzma
import os
import re
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.read.formats.source import unpacked

_FORM = (
    "A GMT file has a line a set: its name, a description and its genes, with tabs between them."
)
# Enrichr writes a weight after each gene, as in TP53,1.0. Any other comma is between genes.
_WEIGHT = re.compile(r",\s*-?(\d*\.\d+(e[-+]?\d+)?|1|\d+e[-+]?\d+)$", re.I)


class GeneSet(NamedTuple):
    name: str
    collection: str
    genes: tuple[str, ...]


def read_gene_sets(given: Any) -> list[GeneSet]:
    """From a GMT file, several, or a mapping from name to genes. A repeated set counts once."""
    if isinstance(given, Mapping):
        for name, genes in given.items():
            if isinstance(genes, str) or not isinstance(genes, Iterable):
                raise InputError(f"The gene set {name!r} is {genes!r}. Give a list of genes.")
        return [GeneSet(str(name), "", tuple(map(str, genes))) for name, genes in given.items()]
    paths = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Gene sets are a GMT file, a list of them, or a dict from name to genes.")
    return list({(own.name, own.genes): own for path in paths for own in _read_gmt(path)}.values())


def _read_gmt(path: PathLike) -> list[GeneSet]:
    sets = []
    collection = Path(path).name.removesuffix(".gz").removesuffix(".gmt")
    for number, line in enumerate(re.split(r"\r\n?|\n", _text(path)), 1):
        if not line.strip() or line.startswith("#"):
            continue
        cells = [cell.strip().strip('"') for cell in line.split("\t")]
        if len(cells) < 2 or not cells[0]:
            fault = "has no tab" if cells[0] else "has no name"
            raise InputError(f"{path}, line {number}: {line[:40]!r} {fault}. {_FORM}")
        names = (name.strip() for cell in cells[2:] for name in _WEIGHT.sub("", cell).split(","))
        if genes := tuple(filter(None, names)):
            sets.append(GeneSet(cells[0], collection, genes))
    if not sets:
        raise InputError(f"{path} holds no set with genes. {_FORM}")
    return sets


def _text(path: PathLike) -> str:
    try:
        with Path(path).open("rb") as raw, unpacked(raw) as stream:
            content = stream.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"The gene sets in {path} cannot be read ({getattr(error, 'strerror', None) or error})."
            " Check the path, and that the file is whole."
        ) from None
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if wide else "utf-8-sig", "replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. {_FORM}")
    return text
