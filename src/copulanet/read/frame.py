"""A table in memory as a dataset."""

import warnings
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from copulanet.analysis.config import checked_settings
from copulanet.dataset import Dataset
from copulanet.errors import DataWarning, InputError
from copulanet.estimator.ranks import rank_columns
from copulanet.limits import check_size
from copulanet.read.annotated import is_annotated, unpack
from copulanet.read.compositions import log_ratios, shares_warning
from copulanet.read.covariates import adjust
from copulanet.read.derived import derived_columns
from copulanet.read.layers import Layers, split_names, with_layers
from copulanet.read.orientation import rows_look_like_variables
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_sheet import matched, sample_sheet
from copulanet.read.types import Types, looks_discrete, settle_types, type_names
from copulanet.read.words import binary_order, describe_coding, distinct_names, says_unknown

Normalise: TypeAlias = Mapping[str, str] | str | None


def _as_frame(table: Any) -> pd.DataFrame:
    if hasattr(table, "toarray"):
        check_size("The table", table.shape[0], table.shape[-1])
        table = table.toarray()
    with suppress(ValueError, TypeError):
        if isinstance(table, Mapping) or np.ndim(table) == 2:
            return pd.DataFrame(table)
    raise InputError(
        "The data must be a table, with a row a sample and a column a variable, all of one "
        "length. For a file, use read_tables."
    )


def numeric_frame(frame: Any) -> tuple[pd.DataFrame, dict[Hashable, str]]:
    """The table as floats, with NaN for every kind of missing value; and how text was coded."""
    frame = _as_frame(frame)
    if frame.empty:
        raise InputError(f"The table is empty: {len(frame)} samples, {frame.shape[1]} variables.")
    check_size("The table", *frame.shape)
    if frame.columns.has_duplicates:
        names, repeated = distinct_names(frame.columns)
        message = f"Repeated column names are kept apart as name#2, name#3: {repeated[:5]}"
        warnings.warn(message, DataWarning, stacklevel=4)
        frame = frame.set_axis(names, axis=1)
    codings: dict[Hashable, str] = {}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        values = frame.to_numpy(float, copy=True)
    else:
        values = np.column_stack(
            [_as_numbers(name, column, codings) for name, column in frame.items()]
        )
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            f"Column {frame.columns[column]!r} is infinite for sample {frame.index[row]}. "
            "Replace the value with a finite one, or with NaN if it is missing."
        )
    return pd.DataFrame(values, frame.index, frame.columns, copy=False), codings


def _as_numbers(name: Hashable, column: pd.Series, codings: dict[Hashable, str]) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        codings[name] = describe_coding(column.cat.categories)
        return np.where(column.isna(), np.nan, column.cat.codes)
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    cells = column.astype(object).where(column.notna(), np.nan)
    numbers = pd.to_numeric(cells, errors="coerce") if column.dtype.kind == "O" else cells.map({})
    text = cells[numbers.isna().to_numpy() & cells.notna().to_numpy()]
    if numbers.isna().all() and all(isinstance(cell, str) for cell in text):
        order = binary_order(word for word in text if not says_unknown(word))
        if order is not None:
            codings[name] = describe_coding(order)
            codes = {word.casefold(): code for code, word in enumerate(order)}
            return np.array(
                [
                    codes.get(cell.strip().casefold()) if isinstance(cell, str) else None
                    for cell in cells
                ],
                float,
            )
    if len(text):
        raise InputError(
            f"Column {name!r} holds {text.iloc[0]!r} for sample {text.index[0]}, which is not a "
            "number. Correct it, make the column an ordered Categorical, or leave the column out."
        )
    return numbers.to_numpy(float)


def _variables_of(dataset: Dataset, columns: pd.Index) -> pd.DataFrame:
    """The caller may have selected or reordered `values` since it was read."""
    if len(absent := columns.difference(dataset.variables.index, sort=False)):
        raise InputError(
            f"The dataset's `values` has a column {absent[0]!r} that its `variables` lacks. "
            "Give `estimate` the `values` alone, and the types beside them."
        )
    return dataset.variables.loc[columns]


def frame_dataset(
    frame: Any, types: Types = None, layers: Layers = None, normalise: Normalise = None
) -> Dataset:
    """A table in memory, or a dataset that the caller may have changed, as a checked dataset."""
    given = frame if isinstance(frame, Dataset) else None
    remarks, sheet = Remarks(), None
    if is_annotated(frame):
        frame, modalities, sheet = unpack(frame, remarks)
        layers = modalities if layers is None else layers
    values, codings = numeric_frame(given.values if given else frame)
    columns = values.columns
    if given:
        dataset = replace(given, values=values, variables=_variables_of(given, columns))
        inferred = dataset.discrete
    else:
        coding = [codings.get(name, "") for name in columns]
        dataset = Dataset(values, split_names(columns).assign(type="", coding=coding), sheet=sheet)
        by_variable = values.to_numpy().T
        inferred = looks_discrete(by_variable, rank_columns(by_variable).levels)
        rows, names = list(map(str, values.index)), list(dataset.variables["name"])
        if why := rows_look_like_variables(rows, names):
            remarks.warnings.append(
                f"The table seems to have its samples in columns: {why}. Rows are taken as "
                "samples, so this is a network of the columns. If those are the samples, give the "
                "transpose, `.T`."
            )
    if layers is not None:
        dataset.variables = with_layers(dataset.variables, layers)
    # A dataset was judged for shares when it was read.
    changed = _take_log_ratios(dataset, normalise, remarks, judge=not given)
    if changed.any():
        by_variable = dataset.values.to_numpy().T
        inferred = np.where(
            changed, looks_discrete(by_variable, rank_columns(by_variable).levels), inferred
        )
    discrete = settle_types(columns, types, inferred)
    dataset.variables = dataset.variables.assign(type=type_names(discrete))
    dataset.notes = dataset.notes + remarks.notes
    dataset.warnings = dataset.warnings + remarks.warnings
    dataset.dropped = dataset.dropped + remarks.dropped
    for message in remarks.warnings:
        warnings.warn(message, DataWarning, stacklevel=3)
    if dataset.sheet is not None:
        dataset.sheet = matched(dataset.sheet, values.index, "The dataset's `sheet`")
    if dataset.covariates is not None:
        dataset.covariates = matched(dataset.covariates, values.index, "The dataset's `covariates`")
    return dataset


def _take_log_ratios(
    dataset: Dataset, normalise: Normalise, remarks: Remarks, judge: bool
) -> np.ndarray:
    """Change the layers that are to be normalised, and say which columns those are."""
    variables = dataset.variables
    layers = list(variables["layer"].unique())
    methods = normalise if isinstance(normalise, Mapping) else dict.fromkeys(layers, normalise)
    if not set(methods) <= set(layers) or any(
        own not in (None, "clr", "none") for own in methods.values()
    ):
        raise InputError(
            f"normalise is {normalise!r}. For a table in memory give 'clr' or 'none', or a mapping "
            f"to them from its layers ({some(layers, 12)})."
        )
    changed = np.zeros(len(variables), bool)
    for layer in layers:
        own = ((variables["layer"] == layer) & (variables.get("coding", "") == "")).to_numpy()
        if methods.get(layer) == "clr":
            ratios = log_ratios(dataset.values.loc[:, own], layer, remarks)
            values = dataset.values.to_numpy(copy=True)
            values[:, own], changed = ratios.to_numpy(), changed | own
            dataset.values = pd.DataFrame(values, dataset.values.index, dataset.values.columns)
            advice = f"--normalise {layer}=clr"
            dataset.warnings = [text for text in dataset.warnings if advice not in text]
        elif judge and methods.get(layer) is None:
            remedy = f"Give normalise={{{layer!r}: 'clr'}}, or 'none' if that is meant."
            values = dataset.values.to_numpy()
            remarks.warnings += shares_warning(
                values if own.all() else values[:, own], f"The layer {layer!r}", remedy
            )
    return changed


def adjusted_dataset(
    dataset: Dataset, margins: str, covariates: Any = None, sheet: Any = None, **asked: Any
) -> tuple[Dataset, str]:
    """What `frame_dataset` gave, with its sheet and covariates; and the margins that suit it."""
    asked = {name: own for name, own in asked.items() if own is not None}
    settings = checked_settings(asked, "python") if asked else {}
    remarks, samples = Remarks(), dataset.values.index
    columns = {} if dataset.sheet is None else dict(dataset.sheet.items())
    if sheet is not None:
        columns |= dict(sample_sheet(sheet, samples, settings, remarks).items())
    # A dataset that was read has these from its whole layers, which are gone by now.
    wanted = [name for name in settings.get("adjust_for", []) if name not in columns]
    numeric = (dataset.variables.get("coding", "") == "") & dataset.variables["layer"].notna()
    for layer in dataset.variables["layer"].unique():
        if dataset.sheet is None or {f"{layer}:burden", f"{layer}:depth"}.intersection(wanted):
            own = (numeric & (dataset.variables["layer"] == layer)).to_numpy()
            columns |= {
                name: cells
                for name, cells in derived_columns(
                    dataset.values.loc[:, own], layer, wanted
                ).items()
                if name not in columns
            }
    known = pd.DataFrame({name: cells.array for name, cells in columns.items()}, samples)
    described = replace(
        dataset,
        sheet=known if columns else None,
        notes=dataset.notes + remarks.notes,
        warnings=dataset.warnings + remarks.warnings,
    )
    adjusted = adjust(described, settings | {"asked_margins": margins}, covariates)
    for message in adjusted.warnings:
        if message not in dataset.warnings:
            warnings.warn(message, DataWarning, stacklevel=3)
    return adjusted, margins if adjusted.covariates is None else "calibrated"
