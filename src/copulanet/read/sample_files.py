"""A file a sample, as one layer."""

from collections.abc import Mapping
from typing import Any

from copulanet.read.formats import read_sheet
from copulanet.read.sheet import ReadOptions, Sheet


def join_sample_files(layers: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The layers' settings, with files of one sample each joined into one layer."""
    return layers


def read_layer(settings: Mapping[str, Any]) -> Sheet:
    return read_sheet(settings["file"], ReadOptions.among(settings))
