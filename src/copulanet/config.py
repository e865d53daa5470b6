"""Check a configuration against its schema, with one plain message for the first fault."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from copulanet.errors import InputError


def check_config(config: Mapping[str, Any], schema_file: Path) -> None:
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    error = jsonschema.exceptions.best_match(errors)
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
