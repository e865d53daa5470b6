"""Give each sample of each layer the one id by which it is matched, and keep those asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from copulanet.errors import InputError
from copulanet.read.aliases import for_each_sample, is_by_patient, rename_files
from copulanet.read.remarks import Remarks, some
from copulanet.read.samples import by_patient, join_repeats, patient_of
from copulanet.read.sequenced import read_sequenced
from copulanet.read.sheet import option

# No layer's name has a colon.
SHEET = ":sheet"


@dataclass
class Layers:
    """Each layer as it was read: samples × variables, before any choice among the variables."""

    settings: dict[str, dict[str, Any]]
    paths: dict[str, str]
    remarks: Remarks
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    codings: dict[str, dict[str, str]] = field(default_factory=dict)
    mafs: set[str] = field(default_factory=set)
    patients: dict[str, str] = field(default_factory=dict)
    sheet: pd.DataFrame | None = None


def identify_samples(read: Layers, settings: Mapping[str, Any]) -> None:
    remarks, tcga = read.remarks, settings.get("match") == "tcga"
    aliases = _translate(read, tcga)
    sequenced = {layer: _sequenced(read, layer) for layer in read.tables}
    ids = [own for table in read.tables.values() for own in table.index]
    ids += [own for listed in sequenced.values() for own in listed or []]
    unwanted = _unwanted(ids, aliases, settings, remarks)

    def matched(table: pd.DataFrame, path: str) -> pd.DataFrame:
        if (gone := table.index.isin(unwanted)).any():
            table = table[~gone]
        if not tcga:
            return table
        return by_patient(table, settings.get("tcga_tissue", "tumour"), path, remarks)

    rule = settings.get("repeated_samples", "error")
    for layer, table in read.tables.items():
        path = read.paths[layer]
        table = join_repeats(matched(table, path), rule, path, remarks, read.codings[layer])
        if (given := sequenced[layer]) is not None:
            source = read.settings[layer]["sequenced"]
            listed = matched(pd.DataFrame(index=given), source).index
            if len(table) and listed.intersection(table.index).empty:
                raise InputError(
                    f"{source} ({some(listed)}) shares no id with {path} ({some(table.index)}). "
                    "List every sequenced sample as the MAF spells it, one a line."
                )
            table = table.reindex(table.index.union(listed.unique(), sort=False), fill_value=0.0)
        read.tables[layer] = table


def _translate(read: Layers, tcga: bool) -> dict[str, str]:
    """Turn files and patients into samples. Returns the file that each such sample was."""
    tables = read.tables | ({} if read.sheet is None else {SHEET: read.sheet})
    aliases: dict[str, str] = {}
    for key, names in rename_files(tables, read.paths, read.remarks).items():
        tables[key] = tables[key].rename(index=names)
        aliases |= {name: path for path, name in names.items()}
    of_patients = [key for key, table in tables.items() if is_by_patient(table, read.patients)]
    if tcga or set(read.tables) <= set(of_patients):
        read.patients = {}
    for key in of_patients if read.patients else []:
        tables[key] = for_each_sample(tables[key], read.patients)
        read.remarks.notes.append(
            f"{read.paths[key]}: its ids are patients; each sample has the values of its patient, "
            "as cBioPortal's sample file pairs them."
        )
    read.sheet, read.tables = tables.pop(SHEET, None), tables
    return aliases


def _sequenced(read: Layers, layer: str) -> list[str] | None:
    path, source = read.paths[layer], read.settings[layer].get("sequenced")
    if source and layer not in read.mafs:
        raise InputError(f"{path} is not a MAF, so {option('sequenced')} does not apply.")
    if source:
        return read_sequenced(source, read.tables[layer].index, read.remarks)
    if layer in read.mafs:
        read.remarks.notes.append(
            f"{path}: a sample that it does not list is unknown, not free of mutations; "
            f"{option('sequenced')} names those that were sequenced."
        )
    return None


def _unwanted(
    ids: list[str], aliases: Mapping[str, str], settings: Mapping[str, Any], remarks: Remarks
) -> list[str]:
    """A pattern may name a sample as its file does, or as it is matched."""
    ids = list(dict.fromkeys(ids))
    final = patient_of if settings.get("match") == "tcga" else str

    def named(key: str) -> set[str]:
        found: set[str] = set()
        for pattern in settings.get(key, []):
            hits = {
                own
                for own in ids
                for name in (own, final(own), aliases.get(own, own))
                if name == pattern or fnmatchcase(name, pattern)
            }
            if not hits:
                raise InputError(
                    f"{option(key)}: {pattern!r} matches no sample. They are {some(ids)}. Give "
                    "one id or pattern at a time, in the same letter case; * and ? are wildcards."
                )
            found |= hits
        return found

    only, dropped = set(map(final, named("only_samples"))), named("drop_samples")
    others = [own for own in ids if only and final(own) not in only]
    asked = [own for own in ids if own in dropped and (not only or final(own) in only)]
    remarks.drop("sample", others, "not among only_samples")
    remarks.drop("sample", asked, "among drop_samples")
    if ids and len(others) + len(asked) == len(ids):
        raise InputError(f"{option('drop_samples')} leaves no sample. Narrow its patterns.")
    return others + asked
