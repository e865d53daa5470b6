"""Read the user's files into one dataset."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.analysis.config import checked_settings, layer_settings, sheet_in_memory
from copulanet.analysis.settings import ANALYSIS, MODEL, names
from copulanet.dataset import Dataset
from copulanet.errors import DataWarning, InputError
from copulanet.estimator.ranks import rank_columns
from copulanet.files import PathLike
from copulanet.limits import check_size
from copulanet.read.covariates import adjust
from copulanet.read.derived import derived_columns
from copulanet.read.formats.containers import split_modalities
from copulanet.read.naming import name_layers
from copulanet.read.orientation import orient
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_files import join_sample_files, read_layer
from copulanet.read.sample_sheet import sample_sheet
from copulanet.read.samples import by_patient, choose_samples, join_repeats, warn_of_mixed_tissues
from copulanet.read.selection import prepare_layer
from copulanet.read.sheet import Sheet, option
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
    layers, remarks = split_modalities(join_sample_files(layer_settings(settings))), Remarks()
    if settings.get("tcga_tissue") == "normal" and settings.get("match") != "tcga":
        raise InputError(f"{option('tcga_tissue')} needs {option('match')} set to tcga.")
    sheets = {layer: _read(own, remarks) for layer, own in layers.items()}
    paths = {layer: sheet.path for layer, sheet in sheets.items()}
    listed: set[str] = set()
    found = orient(sheets, {layer: own.get("samples_in") for layer, own in layers.items()}, listed)
    ids = {
        layer: own.rows if found[layer][0] == "rows" else own.columns
        for layer, own in sheets.items()
    }
    tables, codings = {}, {}
    for layer, own in layers.items():
        sheet, (axis, evidence) = sheets.pop(layer), found[layer]
        if not sheet.is_maf:
            remarks.notes.append(f"{sheet.path}: samples are in {axis} ({evidence}).")
        table, codings[layer] = to_table(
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
        tables[layer] = _identify_samples(table, sheet, own, settings, remarks)
    samples = choose_samples(tables, paths, settings.get("keep_samples", "common"), remarks)
    warn_of_mixed_tissues(samples, remarks)
    check_size("The joined table", len(samples), sum(table.shape[1] for table in tables.values()))
    described = settings.get("sample_sheet") if described is None else described
    known = pd.DataFrame(index=samples)
    if described is not None:
        known = sample_sheet(described, samples, settings, remarks)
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
    types = {layer: _types(table, layers[layer], codings[layer]) for layer, table in tables.items()}
    dataset = Dataset.from_layers(tables, types)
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


def _identify_samples(
    table: pd.DataFrame,
    sheet: Sheet,
    own: Mapping[str, Any],
    settings: Mapping[str, Any],
    remarks: Remarks,
) -> pd.DataFrame:
    """Give each sample the one id by which it is matched."""

    def matched(table: pd.DataFrame, path: str) -> pd.DataFrame:
        if settings.get("match") != "tcga":
            return table
        return by_patient(table, settings.get("tcga_tissue", "tumour"), path, remarks)

    rule = settings.get("repeated_samples", "error")
    table = join_repeats(matched(table, sheet.path), rule, sheet.path, remarks)
    if "sequenced" not in own:
        if sheet.is_maf:
            remarks.notes.append(
                f"{sheet.path}: a sample that it does not list is unknown, not free of mutations; "
                f"{option('sequenced')} names those that were sequenced."
            )
        return table
    if not sheet.is_maf:
        raise InputError(f"{sheet.path} is not a MAF, so {option('sequenced')} does not apply.")
    listed = matched(pd.DataFrame(index=_read_ids(own["sequenced"])), own["sequenced"]).index
    if len(table) and listed.intersection(table.index).empty:
        raise InputError(
            f"{own['sequenced']} ({some(listed)}) shares no id with {sheet.path} "
            f"({some(table.index)}). List every sequenced sample as the MAF spells it, one a line."
        )
    return table.reindex(table.index.union(listed.unique(), sort=False), fill_value=0.0)


def _read_ids(path: str) -> list[str]:
    try:
        raw = Path(path).read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read ({error}). List sample ids, one a line.") from None
    ids = [re.split(r"[\t,;]", line)[0].strip().strip('"') for line in text.splitlines()]
    return [sample for sample in ids if sample and not sample.startswith("#")]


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


def _types(
    table: pd.DataFrame, settings: Mapping[str, Any], codings: Mapping[str, str]
) -> list[str]:
    values = table.to_numpy().T
    types = type_names(looks_discrete(values, rank_columns(values).levels))
    declared = settings.get("types", {})
    return [
        declared.get(name) or ("discrete" if name in codings else settings.get("type")) or inferred
        for name, inferred in zip(table.columns, types, strict=True)
    ]
