"""Other names of the same samples: the paths of their files, and cBioPortal's patients."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product, takewhile
from typing import Any

import pandas as pd

from copulanet.read.formats import read_sheet
from copulanet.read.remarks import Remarks, some
from copulanet.read.sheet import ReadOptions, Sheet, option

_FILE = re.compile(r".*\.(bam|cram|sam|cel|f(ast)?q|raw|mzx?ml|wiff|d|sf)(\.gz)?", re.I)
# What a sequencer adds to a sample's name, and which differs between samples.
_LANE = re.compile(r"_S\d+(_L\d{3})?(?=[._]|Aligned)")
# STAR appends its own words with no separator.
_TAIL = re.compile(r"[._/\\-]|Aligned\.")
_HEAD = re.compile(r"[._/\\-]")


def are_files(ids: Collection[str]) -> bool:
    return len(ids) > 1 and all(map(_FILE.fullmatch, ids))


def _shared_start(names: Sequence[str]) -> str:
    columns = takewhile(lambda own: len(set(own)) == 1, zip(*names, strict=False))
    return "".join(own[0] for own in columns)


def _shortenings(paths: Sequence[str]) -> Iterator[list[str]]:
    """Each way to cut all the paths alike: to a file or its folder, less what all of them share."""
    parts = [re.split(r"[/\\]", path) for path in paths]
    for level in range(1, min(3, *map(len, parts)) + 1):
        whole = [own[-level] for own in parts]
        for names in whole, [_LANE.sub("", name) for name in whole]:
            head, tail = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
            starts = [0, *(found.end() for found in _HEAD.finditer(head))]
            ends = [0, *(len(tail) - found.start() for found in _TAIL.finditer(tail))]
            for start, end in product(starts, ends):
                yield [name[start : len(name) - end] for name in names]


def names_of_files(paths: Sequence[str], known: Collection[str]) -> dict[str, str]:
    """The sample of each path, if one way of cutting them gives distinct ids that are `known`."""
    ways = [names for names in _shortenings(paths) if len(set(names)) == len(names)]
    found = [
        {(path, name) for path, name in zip(paths, names, strict=True) if name in known}
        for names in ways
    ]
    best = max(found, key=len, default=set())
    if len(best) < 2 or any(len(own) == len(best) and own != best for own in found):
        return {}
    return dict(zip(paths, ways[found.index(best)], strict=True))


def rename_files(
    tables: Mapping[str, pd.DataFrame], paths: Mapping[str, str], remarks: Remarks
) -> dict[str, dict[str, str]]:
    """For each table whose ids are files, the ids by which the other tables know them."""
    ids = {key: list(dict.fromkeys(map(str, table.index))) for key, table in tables.items()}
    files = [key for key in ids if are_files(ids[key])]
    known = {sample for key in ids if key not in files for sample in ids[key]}
    renamed = {}
    for key in files:
        if known.isdisjoint(ids[key]) and (names := names_of_files(ids[key], known)):
            path, name = next(pair for pair in names.items() if pair[1] in known)
            remarks.notes.append(
                f"{paths[key]}: its ids are files, and were matched by the names in them, as "
                f"{path!r} to {name!r}."
            )
            renamed[key] = names
    return renamed


def patients_in(sheet: Sheet, settings: Mapping[str, Any]) -> dict[str, str]:
    """Each sample's patient, if this is cBioPortal's sample file."""
    if not ("cBioPortal" in sheet.evidence and sheet.corner == "SAMPLE_ID"):
        return {}
    options = replace(ReadOptions.among(settings), id_column="PATIENT_ID")
    try:
        return dict(zip(sheet.rows, read_sheet(sheet.path, options).rows, strict=True))
    except ValueError:
        return {}


def is_by_patient(table: pd.DataFrame, patients: Mapping[str, str]) -> bool:
    ids = set(table.index)
    return len(ids.intersection(patients.values())) > len(ids.intersection(patients))


def for_each_sample(table: pd.DataFrame, patients: Mapping[str, str]) -> pd.DataFrame:
    """A patient's row for each of their samples. A patient with none keeps their own id."""
    samples: dict[str, list[str]] = {}
    for sample, patient in patients.items():
        samples.setdefault(patient, []).append(sample)
    rows = [(k, own) for k, id_ in enumerate(table.index) for own in samples.get(id_, [id_])]
    return table.iloc[[k for k, _ in rows]].set_axis([sample for _, sample in rows])


def warn_of_shared_patients(
    samples: pd.Index, patients: Mapping[str, str], remarks: Remarks
) -> None:
    counts = Counter(patients[sample] for sample in samples if sample in patients)
    if shared := [patient for patient, count in counts.items() if count > 1]:
        remarks.warnings.append(
            f"The patients {some(shared)} have several samples each, which the tests take to be "
            f"independent. Keep one of each with {option('drop_samples')} or "
            f"{option('only_samples')}."
        )
