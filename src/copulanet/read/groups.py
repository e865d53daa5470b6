"""Part a dataset into groups of samples, each with covariates of its own."""

from dataclasses import replace
from typing import Any

import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.differences import FEWEST_SAMPLES
from copulanet.read.covariates import adjust
from copulanet.read.remarks import some
from copulanet.read.sample_sheet import as_table, matched
from copulanet.read.sheet import option, suggestion

MOST_GROUPS = 12


def group_labels(dataset: Dataset, given: Any) -> pd.Series:
    """From the name of a column of the sheet, or from a value for each sample."""
    samples = dataset.values.index
    if not isinstance(given, str):
        table = matched(as_table(given, samples, "`groups`"), samples, "`groups`")
        if table.shape[1] != 1:
            raise InputError("`groups` must be one value a sample, such as a Series.")
        return table.iloc[:, 0].rename(getattr(given, "name", None) or "groups")
    known = [] if dataset.sheet is None else [str(name) for name in dataset.sheet]
    if dataset.sheet is not None and given in known:
        return dataset.sheet[given]
    guess = suggestion(given, known)
    if given in dataset.variables.index or given in set(dataset.variables["name"]):
        guess = "It is a variable of the network: copy it to the sample sheet. "
    choices = f"There are: {some(known, 20)}. " if known else ""
    raise InputError(
        f"There is no column {given!r} to group by. {guess}{choices}{option('groups')} names a "
        f"column of {option('sample_sheet')}."
    )


def split_groups(dataset: Dataset, labels: pd.Series) -> tuple[dict[str, Dataset], list[str]]:
    """The groups that are large enough, in the order of their labels; and what was left out."""
    column, levels = labels.name, pd.Categorical(labels).remove_unused_categories()
    names = [f"{own:.15g}" if isinstance(own, float) else str(own) for own in levels.categories]
    groups, small, notes = {}, [], []
    for code, name in enumerate(names):
        own = levels.codes == code
        if own.sum() < FEWEST_SAMPLES:
            small.append(f"{name} ({own.sum()})")
            continue
        try:
            groups[name] = _with_own_covariates(dataset, own)
        except InputError as error:
            notes.append(f"Left out the group {name!r} of {column!r}. {error}")
            continue
        notes += [f"In the group {name!r}: {warning}" for warning in groups[name].warnings]
    if small:
        notes.append(
            f"Left out the groups of {column!r} with under {FEWEST_SAMPLES} samples: "
            f"{some(small, 10)}."
        )
    if lacking := [str(sample) for sample in labels.index[levels.codes < 0]]:
        notes.append(f"{len(lacking):,} samples have no {column!r}, so no group: {some(lacking)}.")
    if not 2 <= len(groups) <= MOST_GROUPS:
        raise InputError(
            f"A comparison needs 2 to {MOST_GROUPS} groups of at least {FEWEST_SAMPLES} samples, "
            f"and {column!r} gives {len(groups)}. {' '.join(notes)}{' ' * bool(notes)}Merge its "
            f"values, or give {option('groups')} another column."
        )
    return groups, notes


def _with_own_covariates(dataset: Dataset, own: Any) -> Dataset:
    covariates = dataset.covariates
    if covariates is not None:
        # One that is constant here, like the groups' own column, is no news.
        covariates = covariates.loc[own, covariates[own].nunique() > 1]
        covariates = covariates if covariates.shape[1] else None
    values = dataset.values[own]
    group = adjust(
        replace(dataset, values=values, sheet=None, covariates=covariates, warnings=[]), {}
    )
    terms = (
        0
        if group.covariates is None
        else pd.get_dummies(group.covariates, drop_first=True).shape[1]
    )
    if len(group.values) < FEWEST_SAMPLES + terms:
        raise InputError(
            f"It has {len(group.values)} samples, and with its covariates needs "
            f"{FEWEST_SAMPLES + terms}."
        )
    return group
