"""The flags of `copulanet estimate`, and the settings that they stand for."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from copulanet.analysis.config import checked_settings, files_of
from copulanet.analysis.settings import (
    ADJUSTMENT,
    ANALYSIS,
    GROUPS,
    LAYER,
    MEANING,
    MODEL,
    SAMPLES,
    SHEET,
    Setting,
    names,
)
from copulanet.errors import InputError
from copulanet.read.naming import name_layers

EXAMPLES = """\
examples:
  copulanet estimate rna.tsv protein.csv mutations.maf -o out --normalise rna --top rna=2000
  copulanet estimate rna=counts.txt.gz clinical.xlsx -o out --categories clinical:stage=I,II,III
"""
# How the values of these flags name variables is up to `_set_variable_flags`.
VARIABLE_FLAGS = ("categories", "exclude")
PATTERN_FLAGS = ("keep_columns", "drop_columns")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def describe_estimate(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Estimate the copula correlation of every pair of variables, with a test and an interval\n"
        "for each edge. Reads delimited text, xlsx, Parquet, MAF, h5ad, h5mu and Matrix Market."
    )
    parser.epilog = EXAMPLES
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    parser.add_argument("--threads", type=_positive, metavar="N", help="default: all cores")
    groups = {
        "the model": tuple(setting for setting in MODEL if setting not in MEANING + GROUPS),
        "the network": ANALYSIS,
        "what the modules mean": MEANING,
        "differences": GROUPS,
    }
    _add_flags(parser, groups)


def describe_inspect(parser: argparse.ArgumentParser) -> None:
    parser.description = "Show how `estimate` would read these files, with the same flags."
    _add_flags(parser, {})


def _add_flags(parser: argparse.ArgumentParser, more: dict[str, tuple[Setting, ...]]) -> None:
    parser.add_argument(
        "tables",
        nargs="+",
        metavar="TABLE",
        help="a layer, named after its file; or NAME=FILE. Files of one sample each, or their "
        "folder, make one layer",
    )
    layer = parser.add_argument_group("for one layer, or without LAYER= for all; repeatable")
    for setting in LAYER:
        _add_flag(layer, setting, by_layer=True)
    groups = {"samples": SAMPLES, "adjustment": ADJUSTMENT, **more}
    for title, settings in groups.items():
        group = parser.add_argument_group(title)
        for setting in settings:
            _add_flag(group, setting, by_layer=False)


def _add_flag(group: Any, setting: Setting, by_layer: bool) -> None:
    if setting.form is None:
        return
    kind, text = setting.schema.get("type"), setting.help.replace("%", "%%")
    if kind == "boolean":
        group.add_argument(setting.flag, action="store_true", default=None, help=text)
        return
    form = setting.form or "|".join(setting.schema["enum"])
    group.add_argument(
        setting.flag,
        action="append" if by_layer or kind == "array" else "store",
        type=float if kind == "number" and not by_layer else str,
        metavar=f"[LAYER=]{form}" if by_layer and setting.name not in VARIABLE_FLAGS else form,
        help=f"{text} Default: {setting.default}." if setting.default else text,
    )


def layers_from(tables: Sequence[str]) -> dict[str, Any]:
    """Each layer's file, or its list of files, in the order given."""
    named, unnamed = [], {}
    for place, table in enumerate(tables):
        name, has_name, path = table.partition("=")
        if has_name and name and not Path(table).exists():
            # A shell does not expand the ~ in NAME=~/FILE everywhere.
            named.append((place, name, str(Path(path).expanduser()) if path[:2] == "~/" else path))
        else:
            unnamed[place] = str(Path(table).expanduser()) if table[:2] == "~/" else table
    places = {path: place for place, path in unnamed.items()}
    found = [
        (places.get(files_of(file)[0], 0), name, file)
        for name, file in name_layers(list(unnamed.values())).items()
    ]
    layers: dict[str, Any] = {}
    for _, name, file in sorted([*named, *found], key=lambda entry: entry[0]):
        if name in layers:
            raise InputError(
                f"{files_of(layers[name])[0]} and {files_of(file)[0]} would both be the layer "
                f"{name!r}. Name each: NAME=FILE."
            )
        layers[name] = file
    return layers


def _variable(text: str, layers: dict[str, Any], flag: str) -> tuple[dict[str, Any], str]:
    """Split LAYER:VARIABLE. With one layer, VARIABLE alone will do."""
    layer, _, name = text.partition(":")
    if name and layer in layers:
        return layers[layer], name
    if len(layers) == 1:
        return next(iter(layers.values())), text
    raise InputError(f"{flag}: {text!r} names no layer. The layers are {', '.join(layers)}.")


def _set(layer: dict[str, Any], setting: Setting, text: str) -> None:
    if "," in (setting.form or ""):
        layer[setting.name] = text.split(",")
    elif setting.schema.get("type") == "array":
        layer.setdefault(setting.name, []).append(text)
    else:
        layer[setting.name] = text


def _set_layer_flag(setting: Setting, text: str, layers: dict[str, Any]) -> None:
    key = setting.name
    if key == "normalise" and text in layers:
        text += "=deseq2"
    elif key == "normalise" and "=" not in text and text not in setting.schema["enum"]:
        raise InputError(
            f"--normalise: {text!r} is neither a layer ({', '.join(layers)}) nor a method "
            f"({', '.join(setting.schema['enum'])})."
        )
    target, named, value = text.rpartition("=") if key == "type" else text.partition("=")
    # A pattern may hold = itself.
    if not named or (key in PATTERN_FLAGS and target not in layers):
        for own in layers.values():
            if key != "sequenced" or len(layers) == 1 or ".maf" in str(own["file"]).lower():
                _set(own, setting, text)
    elif target in layers:
        _set(layers[target], setting, value)
    elif key == "type":
        own, name = _variable(target, layers, "--type")
        own.setdefault("types", {})[name] = value
    else:
        raise InputError(
            f"{setting.flag}: no layer {target!r}. The layers are {', '.join(layers)}."
        )


def _set_variable_flags(options: argparse.Namespace, layers: dict[str, Any]) -> None:
    for text in options.categories or []:
        target, _, values = text.partition("=")
        own, name = _variable(target, layers, "--categories")
        own.setdefault("categories", {})[name] = values.split(",")
    for text in options.exclude or []:
        own, name = _variable(text, layers, "--exclude")
        own.setdefault("exclude", []).append(name)


def _take_sheet_flags(options: argparse.Namespace) -> dict[str, Any]:
    """The sample sheet with the flags that name `sheet`, which are removed from `options`."""
    sheet = {"sheet": {"file": options.sample_sheet}}
    flags = argparse.Namespace(exclude=None)
    if any(text.startswith("sheet:") for text in options.exclude or []):
        raise InputError(
            "--exclude: the sheet's columns are no variables. Choose among them with --traits."
        )
    if any(text.startswith("sheet=") for text in options.type or []):
        raise InputError("--type: name the sheet's column, as in --type sheet:COLUMN=discrete.")
    for setting in LAYER:
        if setting.name in ("type", *names(SHEET)):
            given = getattr(options, setting.name, None) or []
            own = [text for text in given if text.startswith(("sheet=", "sheet:"))]
            setattr(options, setting.name, [text for text in given if text not in own])
            setattr(flags, setting.name, own)
            for text in own if setting.name not in VARIABLE_FLAGS else []:
                _set_layer_flag(setting, text, sheet)
    _set_variable_flags(flags, sheet)
    return sheet["sheet"]


def sheet_hint(error: Exception, sheet: str | None) -> str:
    """A file's message names a flag as for a layer, and that form does not reach the sheet."""
    if sheet and not str(error).startswith(sheet) and "has no variable" in str(error):
        return " For a column of the sample sheet, write sheet:COLUMN in --categories or --type."
    flags = [own.flag for own in SHEET if re.search(f"{own.flag}(?! sheet[=:])", str(error))]
    if not (sheet and str(error).startswith((f"{sheet}:", f"{sheet},", f"{sheet} ")) and flags):
        return ""
    form = "sheet:COLUMN=..." if flags[0] == "--categories" else "sheet=..."
    return f" For the sample sheet, write {flags[0]} {form}"


def settings_from(options: argparse.Namespace) -> dict[str, Any]:
    layers: dict[str, Any] = {
        name: {"file": path} for name, path in layers_from(options.tables).items()
    }
    options = argparse.Namespace(**vars(options))
    if options.sample_sheet and "sheet" not in layers:
        options.sample_sheet = _take_sheet_flags(options)
    for setting in LAYER:
        given = getattr(options, setting.name, None)
        if given is True:
            for own in layers.values():
                own[setting.name] = True
        elif given and setting.name not in VARIABLE_FLAGS:
            # A layer's own value beats one for all layers; otherwise the later one wins.
            for text in sorted(given, key=lambda text: text.partition("=")[0] in layers):
                _set_layer_flag(setting, text, layers)
    if options.sequenced and not any("sequenced" in own for own in layers.values()):
        raise InputError("--sequenced: say which layer is the MAF, as in --sequenced LAYER=FILE.")
    _set_variable_flags(options, layers)
    others = {
        name: getattr(options, name, None) for name in names(SAMPLES, ADJUSTMENT, MODEL, ANALYSIS)
    }
    return checked_settings({"layers": layers, **others}, "flags")
