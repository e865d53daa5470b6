"""Settle what an estimate is adjusted for, with a named outcome for each awkward covariate."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.kernels.pairs import MIN_SAMPLES
from copulanet.estimator.regression import near_one
from copulanet.read.hidden import PREFIX, leading_components
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_sheet import as_table, matched, typed
from copulanet.read.sheet import option, suggestion

# A unit column that is this close to the span of others lies in it.
COLLINEAR = 1e-7
ROUNDING = 1e-14
MOST_CODES = 12
VARIABLES_PER_FACTOR = 20
_BATCH = re.compile(r"batch|plate|lane|run|site|cent(er|re)|study|cohort|chip|group", re.I)


def adjust(dataset: Dataset, settings: Mapping[str, Any], given: Any = None) -> Dataset:
    """The dataset with its `covariates`, and without the samples that cannot be adjusted.

    They are those that it has, the table `given`, and `adjust_for` and `hidden_factors` of
    `settings`.
    """
    remarks, factors = Remarks(), settings.get("hidden_factors") or 0
    table = _collect(dataset, settings.get("adjust_for") or [], given, remarks)
    if settings.get("hidden_factors") is not None:
        table = table.drop(columns=[name for name in table if name.startswith(PREFIX)])
    if not table.shape[1] and not factors:
        return dataset if dataset.covariates is None else replace(dataset, covariates=None)
    # First, since a covariate that is left out must not cost the samples that lack it.
    table = table[[name for name, cells in table.items() if not _is_constant(name, cells, remarks)]]
    kept = _usable_samples(table, remarks)
    table, basis = _independent(table[kept], remarks)
    squares = sum(name.endswith(":depth") and not _is_text(table[name]) for name in table)
    _check_freedom(len(table), basis.shape[1] - 1 + squares + factors, remarks)
    values = dataset.values if kept.all() else dataset.values[kept]
    for name, cells in table.items():
        _note_codes(str(name), cells, remarks)
        _warn_of_twins(str(name), cells, values, remarks)
    if factors:
        table = table.assign(**dict(leading_components(values, basis, factors).items()))
        if values.shape[1] < VARIABLES_PER_FACTOR * factors:
            remarks.warnings.append(
                f"Hidden factors from only {values.shape[1]} variables are largely those "
                "variables themselves, which makes false negative correlations. Use fewer."
            )
    if settings.get("asked_margins") == "heterocop":
        remarks.notes.append("With covariates the margins are calibrated, not heterocop's.")
    # A warning whose remedy has now been followed.
    followed = tuple(f"--adjust-for {name}." for name in table)
    standing = [message for message in dataset.warnings if not message.endswith(followed)]
    return replace(
        dataset,
        values=values,
        sheet=None if dataset.sheet is None else dataset.sheet[kept],
        covariates=table if table.shape[1] else None,
        notes=list(dict.fromkeys(dataset.notes + remarks.notes)),
        warnings=list(dict.fromkeys(standing + remarks.warnings)),
        dropped=dataset.dropped + remarks.dropped,
    )


def _collect(dataset: Dataset, names: list[str], given: Any, remarks: Remarks) -> pd.DataFrame:
    samples = dataset.values.index
    columns = {} if dataset.covariates is None else dict(dataset.covariates.items())
    known = {} if dataset.sheet is None else dict(dataset.sheet.items())
    if given is not None:
        what = "The table of covariates"
        table = matched(as_table(given, samples, what), samples, what)
        columns |= dict(typed(table, what, table.columns, remarks).items())
        unnamed = [name for name in table if name not in names]
        if 0 < len(unnamed) < table.shape[1]:
            remarks.warnings.append(
                f"All columns of `covariates` are adjusted for, also {some(unnamed)}, which "
                "`adjust_for` does not name. Give only the columns that you want."
            )
    for name in names:
        if name in known:
            columns.setdefault(name, known[name])
        elif name not in columns:
            raise _unknown(name, list(known), dataset.variables)
        layer = name.removesuffix(":depth")
        if layer != name and any(own.startswith(f"{layer}: normalised") for own in dataset.notes):
            raise InputError(
                f"{name!r} is for raw counts, and this layer is normalised. Give `adjust_for` to "
                "`read_tables`, which then keeps the counts raw."
            )
    return pd.DataFrame({str(name): cells.array for name, cells in columns.items()}, samples)


def _unknown(name: str, known: list[str], variables: pd.DataFrame) -> InputError:
    remedy = suggestion(name, known)
    if name in variables.index or name in set(variables["name"]):
        remedy = "It is a variable of the network: move it to the sample sheet. "
    choices = f"There are: {some(known, 20)}. " if known else ""
    return InputError(
        f"Cannot adjust for {name!r}. {remedy}{choices}A covariate is a column of "
        f"{option('sample_sheet')}, LAYER:burden for a layer of 0 and 1, or LAYER:depth for counts."
    )


def _is_text(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.CategoricalDtype)


def _is_constant(name: object, cells: pd.Series, remarks: Remarks) -> bool:
    """Numbers that differ only by rounding, like 0.3 and 0.1 + 0.2, are one value."""
    constant = cells.nunique() == 1
    if not _is_text(cells) and np.isfinite(span := cells.max() - cells.min()):
        constant = span <= ROUNDING * cells.abs().max()
    if constant:
        gaps = " If its empty cells mean a value, write that in them." if cells.hasnans else ""
        remarks.warnings.append(f"The covariate {name!r} is constant, so it is left out.{gaps}")
    return bool(constant)


def _usable_samples(table: pd.DataFrame, remarks: Remarks) -> np.ndarray:
    kept = np.ones(len(table), bool)

    def leave_out(name: object, lost: np.ndarray, reason: str) -> None:
        ids = [str(sample) for sample in table.index[lost & kept]]
        kept[lost] = False
        if ids and kept.sum() < MIN_SAMPLES:
            raise InputError(
                f"Adjusting for {name!r} leaves {kept.sum()} samples: {len(ids):,} have {reason}. "
                "Correct the column, or do not adjust for it."
            )
        if ids:
            remarks.drop("sample", ids, reason)
            remarks.warnings.append(
                f"Left out {len(ids):,} of {len(kept):,} samples with {reason}: {some(ids)}."
            )

    for name, cells in table.items():
        if not _is_text(cells) and (infinite := np.isinf(cells.to_numpy(float))).any():
            raise InputError(
                f"The covariate {name!r} is infinite for sample {table.index[infinite][0]}. "
                "Give a finite value, or none if it is missing."
            )
        leave_out(name, cells.isna().to_numpy(), f"a missing value of {name!r}")
    # Its own coefficient fits such a sample exactly. Losing it may leave another alone.
    before = None
    while before != kept.sum():
        before = kept.sum()
        for name, cells in table.items():
            if _is_text(cells) or cells[kept].nunique() == 2:
                alone = np.zeros_like(kept)
                alone[kept] = ~cells[kept].duplicated(keep=False).to_numpy()
                if alone.sum() > kept.sum() / 2:
                    raise InputError(
                        f"The covariate {name!r} is taken as categories, and {alone.sum():,} of "
                        f"{kept.sum():,} samples are alone in theirs, as with ids or dates. Merge "
                        "them into fewer, give numbers (such as days), or do not adjust for it."
                    )
                leave_out(name, alone, f"a level of {name!r} that no other sample has")
    return kept


def _independent(table: pd.DataFrame, remarks: Remarks) -> tuple[pd.DataFrame, np.ndarray]:
    """The covariates that add something, and an orthonormal basis of them and the intercept."""
    basis = np.full((len(table), 1), len(table) ** -0.5)
    columns: dict[Any, Any] = {}
    for name, cells in table.items():
        if _is_constant(name, cells, remarks):
            continue
        if _is_text(cells):
            cells = cells.cat.remove_unused_categories()
        coded = pd.get_dummies(cells, drop_first=True) if _is_text(cells) else cells.to_frame()
        design = near_one(coded.to_numpy(float))
        design -= design.mean(axis=0)
        design /= np.linalg.norm(design, axis=0)
        directions, sizes, _ = np.linalg.svd(design - basis @ (basis.T @ design), False)
        new = sizes > COLLINEAR
        if not new.any():
            remarks.warnings.append(
                f"The covariate {name!r} is collinear with {some(list(columns), 10)}: it adds "
                "nothing, so it is left out."
            )
            continue
        if not new.all():
            remarks.notes.append(
                f"The covariate {name!r} is partly collinear with {some(list(columns), 10)}; what "
                "they share counts once."
            )
        basis, columns[name] = np.hstack([basis, directions[:, new]]), cells.array
    return pd.DataFrame(columns, table.index), basis


def _check_freedom(samples: int, terms: int, remarks: Remarks) -> None:
    cost = f"The covariates take {terms} degrees of freedom from {samples} samples"
    remedy = "Adjust for fewer, or merge small levels."
    if samples - terms < MIN_SAMPLES:
        raise InputError(f"{cost}, and an estimate needs {MIN_SAMPLES} to be left. {remedy}")
    if terms > samples / 3:
        remarks.warnings.append(f"{cost}, so estimates are uncertain. {remedy}")


def _note_codes(name: str, cells: pd.Series, remarks: Remarks) -> None:
    if _is_text(cells) or (cells % 1 != 0).any():
        return
    levels = cells.nunique()
    if 2 < levels <= len(cells) / 2 and (levels <= MOST_CODES or _BATCH.search(name)):
        remarks.notes.append(
            f"The covariate {name!r} has {levels} whole values, and is taken as a quantity. If "
            f"they are codes of batches, use --type sheet:{name}=discrete (in Python, a "
            "Categorical)."
        )


def _warn_of_twins(name: str, cells: pd.Series, values: pd.DataFrame, remarks: Remarks) -> None:
    """A twin is a variable that the covariate's order sorts, with the same ties."""
    own = (cells.cat.codes if _is_text(cells) else cells).to_numpy(float)
    order = np.argsort(own)
    steps, moves = np.sign(np.diff(own[order])), np.diff(values.to_numpy()[order], axis=0)
    known = ~np.isnan(moves)
    same = [np.all((np.sign(moves) == way * steps[:, None]) | ~known, axis=0) for way in (1, -1)]
    twins = (same[0] | same[1]) & (known.mean(axis=0) > 0.5) & (known & (moves != 0)).any(axis=0)
    if twins.any():
        remarks.warnings.append(
            f"The covariate {name!r} is also the variable {some(values.columns[twins])}, whose "
            "correlations then mean nothing. Leave it out of the data, as with --exclude."
        )
