"""Files that hold several layers."""

from typing import Any


def split_modalities(layers: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The layers' settings, with a layer for each modality of a container."""
    return layers
