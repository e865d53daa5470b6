"""The config's JSON schema and its defaults, made from the declared settings."""

import copy
from collections.abc import Iterable
from typing import Any

from copulanet.analysis.settings import (
    ADJUSTMENT,
    ANALYSIS,
    FILES,
    LAYER,
    MODEL,
    SAMPLES,
    SHEET,
    WORKFLOW,
    Schema,
    Setting,
)

_RESERVED = "paper|icgc|demo|simulations|calibration|README.md|reproduction.tsv"


def _section(settings: Iterable[Setting] = (), **extra: Any) -> Schema:
    schema: Schema = {"type": "object", "additionalProperties": False, **extra, "properties": {}}
    for setting in settings:
        section, _, name = setting.key.rpartition(".")
        place = schema["properties"].setdefault(section, _section()) if section else schema
        place["properties"][name] = {"description": setting.help, **setting.schema}
        if setting.default is not None:
            place["properties"][name]["default"] = setting.default
    return schema


def _by_name(description: str, pattern: str, remedy: str, value: Schema) -> Schema:
    return {
        "description": description,
        "type": "object",
        "propertyNames": {"type": "string", "pattern": pattern, "description": remedy},
        "additionalProperties": value,
    }


def config_schema() -> Schema:
    layer = _section(LAYER, **FILES, required=["file"]) | {"type": ["string", "array", "object"]}
    dataset = _section((*SAMPLES, *ADJUSTMENT, *MODEL), required=["layers"])
    sheet = _section(SHEET, type=["string", "object"], required=["file"])
    dataset["properties"]["sample_sheet"] |= sheet
    dataset["properties"]["layers"] = _by_name(
        "By name: a file, or a file with its settings.",
        r"^[^:\x00-\x1f]+$",
        "Use text without a colon",
        layer,
    ) | {"minProperties": 1}
    schema = _section((*ANALYSIS, *WORKFLOW))
    schema["properties"]["datasets"] = _by_name(
        "Your own tables, by the name of their folder of results.",
        f"^(?!({_RESERVED})$)[A-Za-z0-9][A-Za-z0-9_.-]*$",
        "Use letters, digits, _ . and -, and not the name of a built-in target",
        dataset,
    )
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def place_of(setting: Setting, config: dict[str, Any]) -> dict[str, Any]:
    """The part of a config that holds this setting."""
    section = setting.key.rpartition(".")[0]
    return config.setdefault(section, {}) if section else config


def fill_defaults(config: dict[str, Any]) -> None:
    config.setdefault("datasets", {})
    for setting in *ANALYSIS, *WORKFLOW:
        place_of(setting, config).setdefault(setting.name, copy.deepcopy(setting.default))
