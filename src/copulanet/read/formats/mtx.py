"""10x Genomics' Matrix Market: a matrix, with its features and barcodes in files beside it."""

import re
from pathlib import Path

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.h5ad import choose_modality
from copulanet.read.formats.labels import clean
from copulanet.read.formats.numbers import refuse_infinite
from copulanet.read.formats.reading import Reading, some
from copulanet.read.formats.source import matrices_in, unpacked
from copulanet.read.sheet import Sheet

_PACKED = r"(\.(gz|bz2|xz))?"
_ONLY_TYPE = "Gene Expression"


def read_mtx(reading: Reading) -> Sheet:
    from scipy.io import mmread

    path = _matrix_file(reading.path)
    names, types = features(reading.path)
    barcodes = _beside(path, "barcodes")
    with reading.parsing("Matrix Market"), path.open("rb") as raw, unpacked(raw) as stream:
        size = next(line for line in stream if line.strip() and not line.startswith(b"%"))
        shape = tuple(map(int, size.split()[:2]))
        if sorted(shape) != sorted((len(names), len(barcodes))):
            raise InputError(
                f"{path} is {shape[0]:,} × {shape[1]:,}, but the files beside it list "
                f"{len(names):,} features and {len(barcodes):,} barcodes. Give the three files of "
                "one run, with no header lines."
            )
        chosen = choose_modality(reading, list(dict.fromkeys(types)))
        kept = np.flatnonzero(np.array(types) == chosen)
        limits.check_size(reading.path, len(barcodes), len(kept))
        stream.seek(0)
        matrix = mmread(stream)
        matrix = matrix if shape[0] == len(names) else matrix.T
        dense = isinstance(matrix, np.ndarray)
        part = (matrix if dense else matrix.tocsr())[kept].T.astype("float64")
    rows, columns = [cells[0] for cells in barcodes], [names[position] for position in kept]
    sheet = Sheet(reading.path, "", rows, columns, part if dense else part.toarray())
    sheet.samples_in, sheet.evidence = "rows", "the barcodes are the samples"
    refuse_infinite(sheet)
    return sheet


def features(path: str) -> tuple[list[str], list[str]]:
    """Each feature's name and type. Cell Ranger 2 gives no type, and peaks have only a place."""
    lines = _beside(_matrix_file(path), "features|genes|peaks")
    names, types = [], []
    for cells in lines:
        if len(cells) >= 3 and cells[1].isdigit() and cells[2].isdigit():
            cells = ["", f"{cells[0]}:{cells[1]}-{cells[2]}", "Peaks"]
        names.append(cells[1] if len(cells) > 1 and cells[1] else cells[0])
        types.append(cells[2] if len(cells) > 2 else _ONLY_TYPE)
    return names, types


def _matrix_file(path: str) -> Path:
    found = matrices_in(path) if Path(path).is_dir() else [Path(path)]
    if len(found) > 1 and len({own.name.partition(".mtx")[0] for own in found}) > 1:
        raise InputError(
            f"{path} holds several matrices ({some([own.name for own in found])}). Give one."
        )
    return found[0]


def _beside(matrix: Path, kinds: str) -> list[list[str]]:
    """GEO puts a sample's name before, or after, the names of all three files."""
    stem = re.sub(rf"(\.mtx)?{_PACKED}$", "", matrix.name, count=1, flags=re.I)
    parts = re.fullmatch(r"(.*)(?:matrix|counts?)(.*)", stem, re.I)
    before, after = (
        re.escape(part.strip("._-")) for part in (parts.groups() if parts else (stem, ""))
    )
    for start, end in (before, after), ("", ""):
        name = re.compile(rf"{start}[._-]*({kinds})[._-]*{end}\.(tsv|txt|bed){_PACKED}", re.I)
        found = [own for own in matrix.parent.iterdir() if name.fullmatch(own.name)]
        if found:
            # Features say more than genes, and sort first.
            with min(found).open("rb") as raw, unpacked(raw) as stream:
                lines = stream.read().decode("utf-8-sig", "replace").splitlines()
            return [[clean(cell) for cell in line.split("\t")] for line in lines if line.strip()]
    kind = kinds.partition("|")[0]
    wanted = f"{parts[1]}{kind}{parts[2]}" if parts else f"{stem}_{kind}"
    raise InputError(
        f"{matrix} is a Matrix Market file, which names no {kind}. Put {wanted}.tsv or "
        f"{wanted}.tsv.gz beside it."
    )
