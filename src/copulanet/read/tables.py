"""Read the user's files into one dataset."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from copulanet.analysis.config import checked_settings, layer_settings, sheet_in_memory
from copulanet.analysis.settings import ANALYSIS, MODEL, names
from copulanet.dataset import SYNTHETIC_ID, Dataset
from copulanet.errors import DataWarning, InputError
from copulanet.estimator.ranks import rank_columns
from copulanet.files import PathLike
from copulanet.limits import check_size
from copulanet.read.aliases import patients_in, warn_of_shared_patients
from copulanet.read.covariates import adjust
from copulanet.read.derived import derived_columns
from copulanet.read.formats import read_sheet
from copulanet.read.formats.containers import split_modalities
from copulanet.read.identify import SHEET, Layers, identify_samples
from copulanet.read.naming import name_layers
from copulanet.read.orientation import orient
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_files import join_sample_files, read_layer
from copulanet.read.sample_sheet import (
    UNNAMED,
    as_table,
    describe_samples,
    sheet_settings,
    sheet_table,
)
from copulanet.read.samples import choose_samples, warn_of_mixed_tissues
from copulanet.read.selection import prepare_layer
from copulanet.read.sheet import ReadOptions, Sheet, option
from copulanet.read.types import looks_discrete, type_names
from copulanet.read.variables import check_named, to_table

Files = PathLike | Sequence[PathLike] | Mapping[str, Any]


def named_layers(files: Files) -> Mapping[str, Any]:
    if isinstance(files, pd.DataFrame):
        raise InputError("read_tables reads files. Give a DataFrame straight to `estimate`.")
    if isinstance(files, Mapping):
        return files
    return name_layers([files] if isinstance(files, str | os.PathLike) else files)


def read_tables(layers: Files, **settings: Any) -> Dataset:
    """Read files as `copulanet estimate` does.

    Parameters
    ----------
    layers : one file, several, or a mapping from layer name to a file or to its settings.
    settings : how the layers are joined, such as `match="tcga"`, and what to adjust for:
        `sample_sheet` (a file or a DataFrame), `adjust_for`, `hidden_factors`.
        See config/README.md.

    Returns
    -------
    A `Dataset` for `estimate` or `analyse`, with `values`, `variables`, `notes` (what was
    assumed), `warnings` and `dropped`.

    Examples
    --------
    >>> import copulanet, pandas as pd
    >>> table = pd.DataFrame({"ESR1": [5, 3, 8, 1, 9], "PGR": [4, 2, 9, 3, 7]}, list("abcde"))
    >>> table.to_csv("rna.csv", index_label="id")
    >>> data = copulanet.read_tables({"rna": {"file": "rna.csv", "samples_in": "rows"}})
    >>> list(data.values.columns)
    ['rna:ESR1', 'rna:PGR']
    """
    if later := [name for name in settings if name in names(MODEL, ANALYSIS)]:
        raise InputError(
            f"`{later[0]}` plays no part in reading. Give it to `estimate` or `analyse`."
        )
    sheet = sheet_in_memory(settings)
    checked = checked_settings(settings | {"layers": named_layers(layers)}, "python")
    dataset = read_dataset(checked, sheet)
    for message in dataset.warnings:
        warnings.warn(message, DataWarning, stacklevel=2)
    return dataset


def read_dataset(
    settings: Mapping[str, Any], described: Any = None, covariates: Any = None
) -> Dataset:
    """`settings` is a checked entry of the config's `datasets`. From Python, the sample sheet
    (`described`) and covariates may be tables."""
    return join_layers(read_layers(settings, described), settings, covariates)


def read_layers(settings: Mapping[str, Any], described: Any = None) -> Layers:
    """Each layer's table, with the ids by which its samples are matched."""
    layers, remarks = split_modalities(join_sample_files(layer_settings(settings))), Remarks()
    if settings.get("tcga_tissue") == "normal" and settings.get("match") != "tcga":
        raise InputError(f"{option('tcga_tissue')} needs {option('match')} set to tcga.")
    sheets = {layer: _read(own, remarks) for layer, own in layers.items()}
    read = Layers(layers, {layer: sheet.path for layer, sheet in sheets.items()}, remarks)
    read.mafs = {layer for layer, sheet in sheets.items() if sheet.is_maf}
    for layer, own in layers.items():
        read.patients |= patients_in(sheets[layer], own)
    if described is not None:
        read.sheet, read.paths[SHEET] = as_table(described, pd.Index([]), UNNAMED), UNNAMED
    elif given := sheet_settings(settings.get("sample_sheet")):
        sheet = read_sheet(given["file"], ReadOptions.among(given))
        labels = [name for other in sheets.values() for name in (*other.rows, *other.columns)]
        read.sheet = sheet_table(sheet, given, labels, settings.get("match") == "tcga", remarks)
        read.paths[SHEET] = sheet.path
        read.patients |= patients_in(sheet, given)
    listed = set() if read.sheet is None else set(map(str, read.sheet.index))
    found = orient(sheets, {layer: own.get("samples_in") for layer, own in layers.items()}, listed)
    ids = {
        layer: own.rows if found[layer][0] == "rows" else own.columns
        for layer, own in sheets.items()
    }
    for layer, own in layers.items():
        sheet, (axis, evidence) = sheets.pop(layer), found[layer]
        if not sheet.is_maf:
            remarks.notes.append(f"{sheet.path}: samples are in {axis} ({evidence}).")
        table, read.codings[layer] = to_table(
            sheet,
            axis,
            layer,
            own.get("categories", {}),
            own.get("exclude", []),
            remarks,
            attested=listed.union(*(ids[other] for other in ids if other != layer)),
        )
        typed = [name for name in own.get("types", {}) if name not in own.get("exclude", [])]
        check_named(sheet.path, table.columns, typed)
        read.tables[layer] = table
    identify_samples(read, settings)
    return read


def join_layers(read: Layers, settings: Mapping[str, Any], covariates: Any = None) -> Dataset:
    """Choose the samples and the variables, and adjust."""
    layers, tables, codings, remarks = read.settings, dict(read.tables), read.codings, read.remarks
    paths = {layer: read.paths[layer] for layer in layers}
    samples = choose_samples(tables, paths, settings.get("keep_samples", "common"), remarks)
    warn_of_mixed_tissues(samples, remarks)
    warn_of_shared_patients(samples, read.patients, remarks)
    check_size("The joined table", len(samples), sum(table.shape[1] for table in tables.values()))
    known = pd.DataFrame(index=samples)
    if read.sheet is not None:
        given = sheet_settings(settings.get("sample_sheet"))
        known = describe_samples(read.sheet, given, samples, settings, remarks)
    asked = [name for name in settings.get("adjust_for", []) if name not in known]
    for layer, own in layers.items():
        present = tables[layer].loc[samples.intersection(tables[layer].index, sort=False)]
        derived = derived_columns(present.drop(columns=list(codings[layer])), layer, asked)
        known = known.join(derived.drop(columns=known.columns, errors="ignore"))
        name = f"{layer}:depth"
        depth = derived.get(name) if name in settings.get("adjust_for", []) else None
        own = own | {"file": paths[layer]}
        prepared = prepare_layer(present, layer, own, codings[layer], remarks, depth)
        tables[layer] = prepared.reindex(samples)
        if tables[layer].empty:
            remarks.warnings.append(f"{paths[layer]}: no usable variable is left in this layer.")
    _check_enough_variables(tables, paths, remarks)
    types = {
        layer: variable_types(table, layers[layer], codings[layer])
        for layer, table in tables.items()
    }
    dataset = Dataset.from_layers(tables, types)
    dataset.synthetic = all(str(sample).startswith(SYNTHETIC_ID) for sample in samples)
    coded = {
        f"{layer}:{name}": text for layer, own in codings.items() for name, text in own.items()
    }
    dataset.variables["coding"] = [coded.get(name, "") for name in dataset.variables.index]
    used = [f"{name} ({text})" for name, text in dataset.variables["coding"].items() if text]
    remarks.notes += [f"Coded as numbers: {some(used, 10)}."] if used else []
    dataset.notes, dataset.warnings, dataset.dropped = (
        remarks.notes,
        remarks.warnings,
        remarks.dropped,
    )
    dataset.sheet = known if known.shape[1] else None
    return adjust(dataset, settings, covariates)


def _read(settings: Mapping[str, Any], remarks: Remarks) -> Sheet:
    sheet = read_layer(settings)
    remarks.notes += sheet.notes
    remarks.warnings += sheet.warnings
    return sheet


def _check_enough_variables(
    tables: Mapping[str, pd.DataFrame], paths: Mapping[str, str], remarks: Remarks
) -> None:
    left = sum(table.shape[1] for table in tables.values())
    if left < 2:
        reasons = pd.Series([row["reason"] for row in remarks.dropped if row["kind"] == "variable"])
        why = "".join(f"; {count} {reason}" for reason, count in reasons.value_counts().items())
        raise InputError(
            f"{', '.join(paths.values())}: a network needs two variables that vary, and there "
            f"are {left}{why}. Add a table, or loosen the selection."
        )


def variable_types(
    table: pd.DataFrame, settings: Mapping[str, Any], codings: Mapping[str, str]
) -> list[str]:
    values = table.to_numpy().T
    types = type_names(looks_discrete(values, rank_columns(values).levels))
    declared = settings.get("types", {})
    return [
        declared.get(name) or ("discrete" if name in codings else settings.get("type")) or inferred
        for name, inferred in zip(table.columns, types, strict=True)
    ]
