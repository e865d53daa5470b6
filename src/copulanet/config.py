"""Check a configuration against its schema, with one plain message for the first fault."""

import difflib
import json
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from copulanet.errors import InputError


def _read_text_as_values(config: dict[str, Any], validator: Any) -> None:
    """Snakemake passes every value of `--config section={key: 4}` as text."""
    for error in list(validator.iter_errors(config)):
        if error.validator == "type" and isinstance(error.instance, str) and error.absolute_path:
            *parents, key = error.absolute_path
            with suppress(ValueError):
                reduce(getitem, parents, config)[key] = json.loads(error.instance.lower())


def check_config(config: dict[str, Any], schema_file: Path) -> None:
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    _read_text_as_values(config, validator)
    error = jsonschema.exceptions.best_match(validator.iter_errors(config))
    if error is None:
        return
    path = [str(key) for key in error.absolute_path]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = str(next(key for key in error.instance if key not in known))
        near = difflib.get_close_matches(unknown, known, n=1)
        remedy = f"Did you mean '{near[0]}'?" if near else f"The keys here: {', '.join(known)}."
        raise InputError(f"The config has an unknown key, '{'.'.join([*path, unknown])}'. {remedy}")
    raise InputError(
        f"The config key '{'.'.join(path)}' is wrong: {error.message}. "
        "config/README.md describes every key."
    )
