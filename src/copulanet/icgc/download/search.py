"""Walk a mirror folder, wherever in it the downloads were put."""

import os
from collections.abc import Iterator
from pathlib import Path

from copulanet.icgc.download.layout import LAYER_TYPES

# Enough for a copy of the workflow's folder: workflow/resources/icgc/release_28/PROJECT.
DEEPEST = 5


def levels(mirror: Path) -> Iterator[list[Path]]:
    """Yield the folders of each depth in turn. Donors' folders, which are many, are not entered."""
    level, seen = [mirror], {mirror.resolve()}
    for _ in range(DEEPEST):
        yield level
        inner = [sub for folder in level if not first_part(folder) for sub in subfolders(folder)]
        level = []
        for folder in inner:
            if (real := folder.resolve()) not in seen and os.access(folder, os.R_OK | os.X_OK):
                seen.add(real)
                level.append(folder)
    yield level


def subfolders(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            return sorted(Path(e) for e in entries if not e.name.startswith(".") and e.is_dir())
    except OSError:
        return []


def first_part(folder: Path) -> Path | None:
    """A part of some donor, if `folder` is a project's as the bucket lays it out."""
    for donor in subfolders(folder):
        for kind in subfolders(donor):
            if kind.name in LAYER_TYPES.values():
                for part in kind.glob("part-*.gz"):
                    return part
    return None
