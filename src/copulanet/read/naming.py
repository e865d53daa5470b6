"""Find files, and name layers and samples after them. The Snakefile imports this: keep it light."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from copulanet.errors import InputError
from copulanet.files import PathLike

_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|tab|maf|gct|xlsx|parquet|pq|h5ad|h5mu|mtx|sf))?(\.(gz|bz2|xz))?$", re.I
)
_TOOL_WORDS = re.compile(
    r"([._-]?ReadsPerGene\.out|\.(genes|isoforms)\.results|\.rna_seq\.\w*star_gene_counts"
    r"|[._-](htseq|(feature)?counts?|quant|abundance|salmon|kallisto|rsem|star))+$",
    re.I,
)
_READS = re.compile(r"\.(bam|bai|cram|crai|sam|fastq|fq|bw|bigwig)(\.gz)?$", re.I)
_WILDCARD = re.compile(r"\[[^]]*]|[*?]")
# As deep as quants/SAMPLE/salmon/quant.sf.
_IN_FOLDER = ("*", "*/*", "*/*/*")


def is_pattern(path: str) -> bool:
    return bool(_WILDCARD.search(path)) and not os.path.lexists(path)


def files_in(path: str) -> list[str]:
    """The file itself, those that a pattern matches, or those in a folder but for raw reads."""
    found = []
    for own in glob.glob(path, recursive=True) if is_pattern(path) else [path]:  # noqa: PTH207
        if Path(own).is_dir():
            inside = (file for depth in _IN_FOLDER for file in Path(own).glob(depth))
            found += [
                str(file)
                for file in inside
                if not (file.is_dir() or _READS.search(file.name))
                and not any(part.startswith(".") for part in file.relative_to(own).parts)
            ]
        elif Path(own).is_file():
            found.append(own)
    return sorted(set(found))


def _stem(name: str) -> str:
    return _SUFFIXES.sub("", name, count=1)


def name_samples(files: Sequence[str]) -> list[str]:
    """Name each sample after its file or, where that does not tell them apart, its folder."""
    paths = [Path(os.path.normpath(Path(file).absolute())) for file in files]
    parts = [(_stem(path.name), *path.parent.parts[:0:-1]) for path in paths]
    levels = list(zip(*parts, strict=False))
    differing = [level for level in levels if len(set(level)) > 1] or levels[:1]
    for level in differing:
        for names in ([_TOOL_WORDS.sub("", name) for name in level], list(level)):
            if all(names) and len(set(names)) == len(files):
                return names
    return ["/".join(own[::-1]) for own in zip(*differing, strict=True)]


def _layer_name(path: str) -> str:
    names = [_stem(Path(path).name)]
    if is_pattern(path):
        names = [_WILDCARD.sub("", _stem(part)).strip("._- ") for part in Path(path).parts[::-1]]
    return re.sub(r"[:=/\x00-\x1f]", "_", next(filter(None, names), "data"))


def name_layers(files: Sequence[PathLike]) -> dict[str, str | list[str]]:
    """Name each layer after its file. Files of one sample each are one, named after their tool."""
    from copulanet.read.sample_files import tool_of

    paths = [str(path) for path in files]
    tools = [tool_of(path) if len(paths) > 1 else None for path in paths]
    layers: dict[str, str | list[str]] = {}
    for path, tool in zip(paths, tools, strict=True):
        name = _layer_name(path)
        file: str | list[str] = path
        if tool and tools.count(tool) > 1:
            name = tool.lower()
            if isinstance(group := layers.get(name), list):
                group.append(path)
                continue
            file = [path]
        if name in layers:
            raise InputError(
                f"{layers[name]} and {path} would both be the layer {name!r}. Name the layers: "
                "NAME=FILE on the command line, or a mapping in Python."
            )
        layers[name] = file
    return layers
