"""Read the table that the paper's authors published."""

import csv
import math
import re
from pathlib import Path

import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.icgc.cohort import TYPES

_MUTATION = re.compile(r"MU\d+")
_REMEDY = "Delete the file and run again, with the config key `paper.url` at the authors' table."


def read_published_table(path: PathLike) -> Dataset:
    """Read donors × (RNA counts, proteins under the same gene names, mutations).

    The file has semicolons, decimal commas and the donor ids first.
    """
    header, *rows = _read_rows(path)
    names = header[1:]
    genes = sum(not _MUTATION.fullmatch(name) for name in names) // 2
    rna, protein, mutation = names[:genes], names[genes : 2 * genes], names[2 * genes :]
    if not (
        rna
        and rna == protein
        and mutation
        and all(map(_MUTATION.fullmatch, mutation))
        and len({*rna, *mutation}) == len(rna) + len(mutation)
    ):
        raise InputError(
            f"{path}, line 1: expected, between semicolons, distinct genes for RNA, the same "
            f"genes for proteins, and then mutations (MU...). {_REMEDY}"
        )
    layers = ["rna"] * genes + ["protein"] * genes + ["mutation"] * len(mutation)
    donors: dict[str, list[float]] = {}
    for line, row in enumerate(rows, start=2):
        if not row:
            continue
        place = f"{path}, line {line}"
        if len(row) != len(header):
            raise InputError(f"{place}: {len(row)} fields, not {len(header)}. {_REMEDY}")
        if row[0] in donors:
            raise InputError(f"{place}: donor {row[0]} appears twice. {_REMEDY}")
        donors[row[0]] = [
            _number(cell, layer, name, place)
            for cell, layer, name in zip(row[1:], layers, names, strict=True)
        ]
    table = pd.DataFrame(list(donors.values()), index=list(donors), columns=names)
    parts = {layer: table.loc[:, [own == layer for own in layers]] for layer in TYPES}
    return Dataset.from_layers(parts, TYPES)


def _read_rows(path: PathLike) -> list[list[str]]:
    try:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file, delimiter=";"))
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} cannot be read as a table ({error}). {_REMEDY}") from error
    if not any(rows[1:]):
        raise InputError(f"{path} has no donors. {_REMEDY}")
    return rows


def _number(cell: str, layer: str, name: str, place: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if layer == "rna":
        valid, expected = value >= 0 and value.is_integer(), "a count"
    elif layer == "mutation":
        valid, expected = value in (0, 1), "0 or 1"
    else:
        valid, expected = math.isfinite(value), "a number"
    if not valid:
        raise InputError(f"{place}, column {layer}:{name}: {cell!r} is not {expected}. {_REMEDY}")
    return value
