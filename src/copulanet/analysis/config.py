"""Check a config, with one plain message for the first fault; and a dataset's part of it."""

import copy
import difflib
import json
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, Literal

import yaml

from copulanet.analysis.schema import config_schema, fill_defaults, place_of
from copulanet.analysis.settings import ADJUSTMENT, ANALYSIS, DEFAULT, LAYER, MODEL, SAMPLES, names
from copulanet.errors import InputError

# A wheel carries workflow/, config/ and envs/ inside the package; a checkout has them at its root.
_PACKAGED = Path(__file__).parents[1] / "project"
PROJECT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3]
Door = Literal["config", "flags", "python"]
LISTS_OF_NAMES = (
    "adjust_for",
    "traits",
    "gene_sets",
    "only_samples",
    "drop_samples",
    "keep_columns",
    "drop_columns",
    "missing",
)


def check_yaml(path: Path) -> None:
    """Snakemake gives no line for bad YAML, and silently keeps the last of a repeated key."""
    try:
        pending = [yaml.compose(path.read_bytes(), yaml.SafeLoader)]
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML. Correct it here:\n{error}") from None
    walked = set()
    while pending:
        node = pending.pop()
        if not isinstance(node, yaml.MappingNode) or node in walked:
            continue
        walked.add(node)
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                raise InputError(
                    f"{path}, line {key.start_mark.line + 1}: the key {key.value!r} is repeated. "
                    "Rename or remove one."
                )
            seen.add(str(key.value))
            pending.append(value)


def _mend_types(config: dict[str, Any], validator: Any) -> None:
    """Flags, and every value of Snakemake's `--config section={key: 4}`, arrive as text; a
    count may be written 1e6, and a list of one name as that name."""
    for error in list(validator.iter_errors(config)):
        if error.validator != "type" or not error.absolute_path:
            continue
        *parents, key = error.absolute_path
        value = error.instance
        with suppress(ValueError):
            value = json.loads(value.lower()) if isinstance(value, str) else value
        if isinstance(value, float) and value.is_integer() and "integer" in error.validator_value:
            value = int(value)
        if key in LISTS_OF_NAMES and isinstance(error.instance, str):
            value = [error.instance]
        reduce(getitem, parents, config)[key] = value


def check_config(config: dict[str, Any], door: Door = "config") -> None:
    """Also fills in the defaults. `door` says how the user gave the settings."""
    # It takes a tenth of a second to import, which an estimate from Python need not pay.
    from jsonschema import Draft202012Validator, exceptions, validators

    def is_number(checker: Any, value: Any) -> bool:
        return (
            isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
        )

    def is_integer(checker: Any, value: Any) -> bool:
        return isinstance(value, int) and not isinstance(value, bool)

    checks = {"number": is_number, "integer": is_integer}
    types = Draft202012Validator.TYPE_CHECKER.redefine_many(checks)
    validator = validators.extend(Draft202012Validator, type_checker=types)(config_schema())
    _mend_types(config, validator)
    error = exceptions.best_match(validator.iter_errors(config))
    if error is None:
        fill_defaults(config)
        return
    path = [str(key) for key in error.absolute_path]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = str(next(key for key in error.instance if key not in known))
        near = difflib.get_close_matches(unknown, known, n=1)
        remedy = f"Did you mean '{near[0]}'?" if near else f"The keys here: {', '.join(known)}."
        if unknown in names(LAYER) and "layers" in known:
            remedy = "It is a key of one layer: put it beside that layer's `file`."
        raise InputError(f"The config has an unknown key, '{'.'.join([*path, unknown])}'. {remedy}")
    fault = error.message
    if error.validator == "type" and "string" in error.validator_value:
        # YAML reads yes, no and 2020 as something other than text.
        fault += ". Put it in quotes" if isinstance(error.instance, int | float) else ""
    if "propertyNames" in error.absolute_schema_path:
        fault = f"the name {error.instance!r} cannot be used. {error.schema['description']}"
    # datasets, its name, layers, the layer, the key
    name = next((key for key in [*path[4:5], *path[::-1]] if key in DEFAULT), "layers")
    if door == "flags":
        flag = name.replace("types", "type").replace("_", "-")
        raise InputError(f"--{flag}: {fault}. See copulanet estimate --help.")
    if door == "python":
        raise InputError(f"The setting `{name}` is wrong: {fault}. See config/README.md.")
    raise InputError(f"The config key '{'.'.join(path)}' is wrong: {fault}. See config/README.md.")


def dataset_settings(config: dict[str, Any], dataset: str) -> dict[str, Any]:
    """All that shapes one dataset's results, by the settings' short names."""
    settings = {name: DEFAULT[name] for name in names(MODEL)}
    settings |= config["datasets"].get(dataset) or config.get(dataset, {})
    if dataset in ("icgc", "demo"):
        settings["prepare"] = config["prepare"]
    adjusted = settings.get("adjust_for") or settings.get("hidden_factors")
    if adjusted and settings["margins"] != "calibrated":
        settings |= {"asked_margins": settings["margins"], "margins": "calibrated"}
    settings |= {own.name: place_of(own, config)[own.name] for own in ANALYSIS}
    # The paper's claims are about all pairs.
    return settings | ({"store": "all"} if dataset == "paper" else {})


def checked_settings(given: Mapping[str, Any], door: Door) -> dict[str, Any]:
    """The same, for settings that were given by their short names."""
    if hasattr(given.get("traits"), "iloc"):
        raise InputError("`traits` names columns of `sample_sheet`. Give the table as that.")
    if isinstance(given.get("gene_sets"), Mapping):
        raise InputError("`gene_sets` names GMT files here. For a dict of sets, use `enrich`.")
    own, known = _plain(given), ["layers", *names(SAMPLES, ADJUSTMENT, MODEL, ANALYSIS)]
    for name in own:
        if name in names(LAYER):
            raise InputError(
                f"`{name}` is a setting of one layer. Give it beside the layer's file: "
                f"{{NAME: {{'file': FILE, '{name}': ...}}}}."
            )
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean '{near[0]}'?" if near else f"There are: {', '.join(known)}."
            raise InputError(f"There is no setting '{name}'. {remedy}")
    config: dict[str, Any] = {"datasets": {"tables": {"layers": {"data": "in memory"}}}}
    for setting in ANALYSIS:
        if setting.name in own:
            place_of(setting, config)[setting.name] = own.pop(setting.name)
    config["datasets"]["tables"] |= own
    check_config(config, door)
    settings = copy.deepcopy(dataset_settings(config, "tables"))
    if "layers" not in own:
        del settings["layers"]
    return settings


def sheet_in_memory(settings: dict[str, Any]) -> Any:
    """Take out a sample sheet that is a table, which is no setting to check or to store."""
    return settings.pop("sample_sheet") if hasattr(settings.get("sample_sheet"), "iloc") else None


def _plain(value: Any) -> Any:
    """Python's settings as YAML would give them. None leaves a setting at its default."""
    if hasattr(value, "columns"):
        raise InputError("A layer must be a file. Give a DataFrame straight to `estimate`.")
    if isinstance(value, Mapping):
        return {key: _plain(own) for key, own in value.items() if own is not None}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(own) for own in value]
    if hasattr(value, "item"):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def files_of(file: Any) -> list[str]:
    """A layer's `file` may be a list of files, one a sample."""
    return [str(own) for own in file] if isinstance(file, list) else [str(file)]


def layer_settings(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """A layer may be given as just its file."""
    layers = settings["layers"].items()
    return {name: dict(own) if isinstance(own, Mapping) else {"file": own} for name, own in layers}
