"""Match the samples of several layers by id."""

import re
from collections.abc import Collection, Mapping
from itertools import combinations

import pandas as pd

from copulanet.errors import InputError
from copulanet.estimator.kernels.pairs import MIN_SAMPLES
from copulanet.read.remarks import Remarks, some
from copulanet.read.sheet import option

# R turns the hyphens into dots. The two digits after the patient are the sample's type.
_BARCODE = re.compile(r"TCGA[-._](\w\w)[-._](\w{4})(?:[-._](\d\d).*)?", re.I)
TCGA_TYPES = {"tumour": range(1, 10), "normal": range(10, 20)}


def patient_of(sample: str) -> str:
    """A TCGA barcode's patient; any other id as it is."""
    match = _BARCODE.fullmatch(sample)
    return f"TCGA-{match[1]}-{match[2]}".upper() if match else sample


def by_patient(table: pd.DataFrame, tissue: str, path: str, remarks: Remarks) -> pd.DataFrame:
    """Keep one kind of tissue, and label its samples by patient."""
    matches = [_BARCODE.fullmatch(sample) for sample in table.index]
    kept = [not (m and m[3]) or int(m[3]) in TCGA_TYPES[tissue] for m in matches]
    others = [sample for sample, keep in zip(table.index, kept, strict=True) if not keep]
    remarks.drop("sample", others, f"not a {tissue} sample, in {path}")
    if others and not any(kept):
        raise InputError(
            f"{path} has no {tissue} sample: its ids are {some(others)}. Leave the file out, or "
            f"change {option('tcga_tissue')}."
        )
    # Primary tumours come first, so that the rule `first` takes the same kind in every layer.
    kinds = [m[3] or "" if m else "" for m in matches]
    order = sorted((k for k, keep in enumerate(kept) if keep), key=kinds.__getitem__)
    return table.iloc[order].rename(index=patient_of)


def warn_of_mixed_tissues(samples: pd.Index, remarks: Remarks) -> None:
    kinds = {int(m[3]) for m in map(_BARCODE.fullmatch, samples) if m and m[3]}
    if all(kinds.intersection(own) for own in TCGA_TYPES.values()):
        remarks.warnings.append(
            "The samples mix TCGA tumours and normal tissue, so whatever differs between the two "
            "will correlate. --match tcga (`match: tcga`) keeps one kind."
        )


def _loosely(sample: str) -> tuple[str, ...]:
    """An id without what Excel, R and typists change: case, punctuation and leading zeros."""
    bare = re.sub(r"^x(?=\d)|\.0$", "", sample.casefold())
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", bare))


def _near_misses(ids: Mapping[str, pd.Index], paths: Mapping[str, str]) -> str:
    """Words for the first two layers that seem to spell some samples differently."""
    for first, second in combinations(ids, 2):
        spelt = {_loosely(own): own for own in ids[first].difference(ids[second], sort=False)}
        near = [own for own in ids[second].difference(ids[first]) if _loosely(own) in spelt]
        if near:
            return (
                f"{len(near):,} ids differ only in case, punctuation or leading zeros, and are not "
                f"matched: {spelt[_loosely(near[0])]!r} in {paths[first]} and {near[0]!r} in "
                f"{paths[second]}. If they are the same samples, spell them alike."
            )
    return ""


def join_repeats(
    table: pd.DataFrame, rule: str, path: str, remarks: Remarks, coded: Collection[str] = ()
) -> pd.DataFrame:
    """`coded` names the variables that were words, which have no mean."""
    repeated = table.index[table.index.duplicated()].unique()
    if repeated.empty:
        return table
    if rule == "error":
        raise InputError(
            f"{path} has several samples for {some(repeated)}. Remove the repeats, or say how to "
            f"join them with {option('repeated_samples')}: mean or first."
        )
    remarks.notes.append(f"{path}: took the {rule} of the samples for {some(repeated)}.")
    if rule == "first":
        return table[~table.index.duplicated()]
    groups = table.groupby(level=0, sort=False)
    # Half a mutation is no value: a donor carries it if any sample does.
    flags = (table.isin([0, 1]) | table.isna()).all()
    joined = groups.mean().mask(
        pd.DataFrame([flags] * groups.ngroups, groups.size().index), groups.max()
    )
    differs = (
        table.loc[:, table.columns.isin(list(coded))].groupby(level=0, sort=False).nunique() > 1
    )
    if differs.any(axis=None):
        joined[differs.columns] = joined[differs.columns].mask(differs)
        remarks.warnings.append(
            f"{path}: the repeats of {some(differs.index[differs.any(axis=1)])} disagree in "
            f"{some(differs.columns[differs.any()])}. Words have no mean, so these are missing."
        )
    return joined


def choose_samples(
    tables: Mapping[str, pd.DataFrame], paths: Mapping[str, str], keep: str, remarks: Remarks
) -> pd.Index:
    """The samples that all layers have or, if `keep` is "all", that any has."""
    ids = {layer: table.index for layer, table in tables.items()}
    everyone = pd.Index([sample for own in ids.values() for sample in own])
    layers_of = everyone.value_counts()
    chosen = everyone.unique()
    if keep == "common":
        chosen = chosen[layers_of[chosen].to_numpy() == len(ids)]
    isolated = len(ids) > 1 and any((layers_of[own] == 1).all() for own in ids.values())
    if isolated or len(chosen) < MIN_SAMPLES:
        raise _too_few(ids, paths, 0 if isolated else len(chosen))
    if near := _near_misses(ids, paths):
        remarks.warnings.append(near)
    for sample in everyone.unique().difference(chosen, sort=False):
        lacking = [layer for layer, own in ids.items() if sample not in own]
        remarks.drop("sample", [sample], f"not in {', '.join(lacking)}")
    if len(chosen) < len(layers_of):
        remarks.notes.append(
            f"Kept the {len(chosen):,} samples that all layers have, of {len(layers_of):,}; "
            "--keep-samples all (`keep_samples: all`) keeps the rest."
        )
    return chosen


def _too_few(ids: Mapping[str, pd.Index], paths: Mapping[str, str], shared: int) -> InputError:
    listing = "".join(f"\n  {paths[layer]}: {some(own)}" for layer, own in ids.items())
    if len(ids) == 1:
        return InputError(
            f"An estimate needs at least {MIN_SAMPLES} samples, and there are {shared}:{listing}\n"
            "If each file holds one sample, give them all, as a folder or a pattern. "
            f"If a table was read the wrong way round, correct {option('samples_in')}."
        )
    remedy = _near_misses(ids, paths) or (
        "Give each sample one id in all files. To match TCGA barcodes by patient, use --match tcga "
        f"(in the config, `match: tcga`). To match cBioPortal's patients, add its "
        f"data_clinical_sample.txt. If some are not samples, correct {option('samples_in')}."
    )
    return InputError(
        f"The files have {shared} sample ids in common, and an estimate needs {MIN_SAMPLES}. "
        f"Their ids:{listing}\n{remedy}"
    )
