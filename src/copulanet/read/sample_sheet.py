"""What is known about the samples, from a file or a frame, as floats and categories."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.read.formats import read_sheet
from copulanet.read.remarks import Remarks, some
from copulanet.read.samples import by_patient, patient_of
from copulanet.read.sheet import ReadOptions, Sheet, option
from copulanet.read.variables import category_key, check_named
from copulanet.read.words import distinct_names, says_unknown

UNNAMED = "The sample sheet"


def sample_sheet(
    given: Any, samples: pd.Index, settings: Mapping[str, Any], remarks: Remarks
) -> pd.DataFrame:
    """A row for each of `samples`. `given` is a file, a file with its settings, or a table."""
    if own := sheet_settings(given):
        sheet = read_sheet(own["file"], ReadOptions.among(own))
        table = sheet_table(sheet, own, samples, settings.get("match") == "tcga", remarks)
    else:
        table = as_table(given, samples, UNNAMED)
    return describe_samples(table, own, samples, settings, remarks)


def sheet_settings(given: Any) -> Mapping[str, Any]:
    """Empty unless the sheet is a file."""
    own = {"file": given} if isinstance(given, str | os.PathLike) else given
    return own if isinstance(own, Mapping) and "file" in own else {}


def describe_samples(
    table: pd.DataFrame,
    own: Mapping[str, Any],
    samples: pd.Index,
    settings: Mapping[str, Any],
    remarks: Remarks,
) -> pd.DataFrame:
    """The typed rows of `samples`, from a sheet that was read with the settings `own`."""
    path, tcga = str(own.get("file", UNNAMED)), settings.get("match") == "tcga"
    if tcga:
        table = by_patient(
            table.rename(index=str), settings.get("tcga_tissue", "tumour"), path, Remarks()
        )
    check_named(path, table.columns, [*own.get("categories", {}), *own.get("types", {})])
    table = matched(table, samples, path, settings.get("repeated_samples", "error"))
    if lacking := list(samples[table.isna().all(axis=1).to_numpy()]):
        remarks.warnings.append(f"{path} says nothing of the samples {some(lacking)}.")
    return typed(table, path, settings.get("adjust_for", ()), remarks, own)


def sheet_table(
    sheet: Sheet, own: Mapping[str, Any], samples: Iterable[Any], tcga: bool, remarks: Remarks
) -> pd.DataFrame:
    """The cells, turned so that the labels that are among `samples` are the rows."""
    remarks.notes += sheet.notes
    remarks.warnings += sheet.warnings
    cells = {
        k: np.where(pd.notna(sheet.text[k]), sheet.text[k], numbers) if k in sheet.text else numbers
        for k, numbers in enumerate(sheet.numbers.T)
    }
    table = pd.DataFrame(cells, sheet.rows).set_axis(sheet.columns, axis=1)
    ids = set(map(patient_of if tcga else str, map(str, samples)))
    rows, columns = (len(ids.intersection(map(patient_of if tcga else str, a))) for a in table.axes)
    if own.get("samples_in", "columns" if columns > rows else "rows") == "columns":
        table = table.T
    return table.set_axis(distinct_names(table.columns)[0], axis=1)


def as_table(given: Any, samples: pd.Index, what: str) -> pd.DataFrame:
    """A DataFrame or Series keeps its index; anything else is in the order of the samples."""
    if isinstance(given, pd.Series):
        given = given.to_frame("covariate" if given.name is None else given.name)
    parts = given.values() if isinstance(given, Mapping) else [given]
    try:
        table = pd.DataFrame(given)
    except (ValueError, TypeError):
        raise InputError(
            f"{what} must be a table with a row a sample. For names, use `adjust_for`."
        ) from None
    if not any(isinstance(part, pd.DataFrame | pd.Series) for part in parts):
        if len(table) != len(samples):
            raise InputError(
                f"{what} has {len(table)} rows for {len(samples)} samples. Give one each; for "
                "names, use `adjust_for`."
            )
        table = table.set_axis(samples)
        if isinstance(table.columns, pd.RangeIndex):
            table = table.rename(columns=lambda position: f"covariate {position + 1}")
    return table.set_axis(distinct_names(str(name) for name in table.columns)[0], axis=1)


def matched(table: pd.DataFrame, samples: pd.Index, what: str, rule: str = "error") -> pd.DataFrame:
    """The rows of `samples`, by id. Files hold ids as text, so they are compared as text."""
    if table.index.equals(samples):
        return table
    ids = pd.Index([str(sample) for sample in samples])
    known = table.set_axis([str(sample) for sample in table.index])
    known = known[known.index.isin(ids)]
    if not len(known):
        raise InputError(
            f"{what} ({some(table.index)}) shares no id with the samples ({some(samples)}). "
            "Label its rows as the data's are. For a file, --id-column sheet=NAME names the "
            "column of ids, and --match tcga matches barcodes by patient. For cBioPortal's "
            "patients, add data_clinical_sample.txt as a table."
        )
    if known.index.has_duplicates and rule != "first":
        groups = known.groupby(level=0, sort=False)
        differs = groups.nunique() > 1
        if rule == "error" and differs.any(axis=None):
            raise InputError(
                f"{what} has rows that disagree for {some(differs.index[differs.any(axis=1)])}. "
                f"Remove the repeats, or join them with {option('repeated_samples')}."
            )
        means = groups.mean(numeric_only=True)
        known = groups.first().mask(differs).assign(**dict(means.items()))
    return known[~known.index.duplicated()].reindex(ids).set_axis(samples)


def typed(
    table: pd.DataFrame,
    what: str,
    needed: Collection[str],
    remarks: Remarks,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A column that cannot be read is left out with a warning, unless it is `needed`."""
    columns, own = {}, settings or {}
    for name, cells in table.items():
        order, kind = own.get("categories", {}).get(name), own.get("types", {}).get(name)
        try:
            columns[name] = _column(cells, order, kind)
        except InputError as error:
            message = f"{what}, column {name!r}: {error}"
            if name in needed or order or kind:
                raise InputError(message) from None
            remarks.warnings.append(f"{message} The column is left out.")
    return pd.DataFrame(columns, table.index)


def _column(cells: pd.Series, order: list[Any] | None, kind: str | None) -> Any:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return cells.array
    if cells.dtype.kind in "mM":
        cells = cells.astype(str).where(cells.notna())
    listed = {category_key(word): str(word) for word in order or []}
    cells = cells.astype(object)
    blank = [says_unknown(cell) and category_key(cell) not in listed for cell in cells]
    cells = cells.where(cells.notna().to_numpy() & ~np.array(blank), np.nan)
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    words = cells[np.isnan(numbers) & cells.notna().to_numpy()]
    if not order and kind != "discrete":
        if words.empty:
            return numbers
        if kind == "continuous" or len(words) <= np.sum(~np.isnan(numbers)):
            raise InputError(
                f"{words.iloc[0]!r}, for sample {words.index[0]}, is not a number like the other "
                "values. Correct it, write NA if it is missing, or make the column categories "
                f"with --type sheet:{cells.name}=discrete (in Python, a Categorical)."
            )
    spelt = listed or {category_key(cell): _label(cell) for cell in cells.dropna()[::-1]}
    for sample, cell in cells.dropna().items():
        if category_key(cell) not in spelt:
            raise InputError(
                f"{cell!r}, for sample {sample}, is not among its categories. Add it to "
                f"{option('categories')}, or correct the cell."
            )
    labels = [None if pd.isna(cell) else spelt[category_key(cell)] for cell in cells]
    levels = list(spelt.values()) if order else sorted(set(spelt.values()))
    return pd.Categorical(labels, levels, ordered=bool(order))


def _label(cell: object) -> str:
    with suppress(ValueError):
        return f"{float(str(cell)):.15g}"
    return str(cell).strip()
