"""Name layers after their files."""

import re
from collections.abc import Sequence
from pathlib import Path

from copulanet.errors import InputError
from copulanet.files import PathLike

_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|tab|maf|gct|xlsx|parquet|pq|h5ad))?(\.(gz|bz2|xz))?$", re.I
)


def name_layers(files: Sequence[PathLike]) -> dict[str, str]:
    """Name each layer after its file."""
    layers: dict[str, str] = {}
    for path in files:
        name = re.sub(r"[:=\x00-\x1f]", "_", _SUFFIXES.sub("", Path(path).name, count=1)) or "data"
        if name in layers:
            raise InputError(
                f"{layers[name]} and {path} would both be the layer {name!r}. Name the layers: "
                "NAME=FILE on the command line, or a mapping in Python."
            )
        layers[name] = str(path)
    return layers
