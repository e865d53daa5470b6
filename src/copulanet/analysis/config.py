"""The default configuration, and checks with one plain message for the first fault."""

import difflib
import json
import math
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

from copulanet.errors import InputError

# A wheel carries workflow/, config/ and envs/ inside the package; a checkout has them at its root.
_PACKAGED = Path(__file__).parents[1] / "project"
PROJECT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3]
_SCHEMA = "workflow/schemas/config.schema.yaml"
# What shapes the results of any dataset, and so stands in its report.
ANALYSIS_KEYS = ("edges", "network", "figures", "seed")


def _read_yaml(name: str) -> Any:
    return yaml.safe_load((PROJECT / name).read_text(encoding="utf-8"))


def default_config() -> dict[str, Any]:
    return _read_yaml("config/config.yaml")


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


def layer_keys() -> list[str]:
    return list(_read_yaml(_SCHEMA)["$defs"]["layer"]["properties"])


def _read_text_as_values(config: dict[str, Any], validator: Any) -> None:
    """Flags, and every value of Snakemake's `--config section={key: 4}`, arrive as text."""
    for error in list(validator.iter_errors(config)):
        if error.validator == "type" and isinstance(error.instance, str) and error.absolute_path:
            *parents, key = error.absolute_path
            with suppress(ValueError):
                reduce(getitem, parents, config)[key] = json.loads(error.instance.lower())


def check_config(config: dict[str, Any], as_flags: bool = False) -> None:
    """`as_flags` words the message for someone who typed flags."""
    # It takes a tenth of a second to import, which an estimate from Python need not pay.
    from jsonschema import Draft202012Validator, exceptions, validators

    def is_number(checker: Any, value: Any) -> bool:
        return (
            isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
        )

    types = Draft202012Validator.TYPE_CHECKER.redefine("number", is_number)
    schema = _read_yaml(_SCHEMA)
    validator = validators.extend(Draft202012Validator, type_checker=types)(schema)
    _read_text_as_values(config, validator)
    error = exceptions.best_match(validator.iter_errors(config))
    if error is None:
        return
    path = [str(key) for key in error.absolute_path]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = str(next(key for key in error.instance if key not in known))
        near = difflib.get_close_matches(unknown, known, n=1)
        remedy = f"Did you mean '{near[0]}'?" if near else f"The keys here: {', '.join(known)}."
        if unknown in layer_keys() and "layers" in known:
            remedy = "It is a key of one layer: put it beside that layer's `file`."
        raise InputError(f"The config has an unknown key, '{'.'.join([*path, unknown])}'. {remedy}")
    fault = error.message
    if error.validator == "type" and "string" in error.validator_value:
        # YAML reads yes, no and 2020 as something other than text.
        fault += ". Put it in quotes" if isinstance(error.instance, int | float) else ""
    if "propertyNames" in error.absolute_schema_path:
        fault = f"the name {error.instance!r} cannot be used. {error.schema['description']}"
    if as_flags:
        # datasets, its name, layers, the layer, the key
        key = path[4] if len(path) > 4 else path[-1]
        flag = key.replace("types", "type").replace("_", "-")
        raise InputError(f"--{flag}: {fault}. See copulanet estimate --help.")
    raise InputError(f"The config key '{'.'.join(path)}' is wrong: {fault}. See config/README.md.")
