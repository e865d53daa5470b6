"""Files that hold several layers."""

import re
from contextlib import suppress
from typing import Any

from copulanet.read.formats.h5ad import variables_by_modality
from copulanet.read.formats.mtx import features
from copulanet.read.formats.source import detect_format


def split_modalities(layers: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The layers' settings, with a layer for each modality of a container."""
    split: dict[str, dict[str, Any]] = {}
    for layer, own in layers.items():
        found = {} if own.get("modality") else _modalities(own["file"])
        if len(found) < 2:
            split[layer] = own
            continue
        anywhere = set().union(*found.values())
        for modality, variables in found.items():
            name = re.sub(r"[\s:=]+", "_", modality)
            while name in split or (name in layers and name != layer):
                name = f"{layer}_{name}"
            named = _without(own, anywhere - variables)
            split[name] = own | named | {"modality": modality, "split_from": layer}
    return split


def _modalities(path: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    # Whatever is wrong with the file, its reader says so.
    with suppress(Exception):
        kind = detect_format(path)
        if kind == "h5ad":
            return variables_by_modality(path)
        if kind == "mtx":
            for name, modality in zip(*features(path), strict=True):
                found.setdefault(modality, set()).add(name)
    return found


def _without(settings: dict[str, Any], others: set[str]) -> dict[str, Any]:
    """The settings that name variables, without those of the other modalities."""
    named: dict[str, Any] = {
        key: {name: value for name, value in settings[key].items() if name not in others}
        for key in ("types", "categories")
        if key in settings
    }
    return named | {"exclude": [name for name in settings.get("exclude", []) if name not in others]}
