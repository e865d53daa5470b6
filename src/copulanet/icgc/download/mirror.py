"""Take a layer's portal-style file from a folder that the user filled."""

import gzip
import os
import re
import shutil
from pathlib import Path

from copulanet.errors import InputError
from copulanet.files import atomic
from copulanet.icgc.download.integrity import Damaged, check_gzip, digest
from copulanet.icgc.download.layout import LAYER_FILES, Fetched
from copulanet.icgc.download.retry import CHUNK_BYTES


def fetch(folder: Path, project: str, layer: str, destination: Path) -> list[Fetched]:
    path = find(folder, project, layer)
    try:
        with atomic(destination) as scratch:
            if path.suffix == ".gz":
                shutil.copyfile(path, scratch)
                has_text = bool(check_gzip(scratch))
            else:
                _compress(path, scratch)
                has_text = path.stat().st_size > 0
            if not has_text:
                raise Damaged("it is empty")
            fetched = Fetched(str(path), None, path.stat().st_size, digest(path))
    except Damaged as error:
        raise InputError(
            f"{path} cannot be used: {error}. Put a complete copy in the mirror folder; "
            f"uncompressed text needs a name that ends in .tsv."
        ) from error
    return [fetched]


def find(folder: Path, project: str, layer: str) -> Path:
    """Find the file by the portal's name, else uncompressed, else tagged with a release."""
    try:
        names = sorted(path.name for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(
            f"The mirror folder {folder} cannot be read ({error.strerror}). Correct the config "
            f"key `mirror`."
        ) from error
    wanted = LAYER_FILES[layer].format(project=project)
    exact = [name for name in (wanted, wanted.removesuffix(".gz")) if name in names]
    matches = exact[:1] or [name for name in names if _project_of(name, layer) == project]
    if not matches:
        raise _missing(folder / wanted, names, project, layer)
    if len(matches) > 1:
        raise InputError(
            f"The mirror folder {folder} has several files for the {layer} data of {project}: "
            f"{', '.join(matches)}. Rename the one to use as {wanted}, or remove the others."
        )
    path = folder / matches[0]
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} cannot be read from the mirror folder. Correct its permissions.")
    return path


def _project_of(name: str, layer: str) -> str | None:
    start = re.escape(LAYER_FILES[layer].partition("{")[0])
    match = re.fullmatch(rf"{start}([^.]+)(\.release[_-]?\d+)?\.tsv(\.gz)?", name)
    return match[1] if match else None


def _missing(path: Path, names: list[str], project: str, layer: str) -> InputError:
    projects = {
        found for name in names for kind in LAYER_FILES if (found := _project_of(name, kind))
    }
    if project in projects:
        hint = f"has no {layer} data for {project} (not every ICGC project has any)"
    elif projects:
        hint = f"has no project {project}, only {', '.join(sorted(projects))}"
    else:
        hint = "has no ICGC files"
    return InputError(
        f"{path} is missing: the mirror folder {hint}. Put that file there, choose another "
        f"project, or correct the config key `mirror`."
    )


def _compress(path: Path, scratch: Path) -> None:
    # No name or time in the header, so that the same text gives the same bytes.
    with (
        path.open("rb") as text,
        scratch.open("wb") as file,
        gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as packed,
    ):
        shutil.copyfileobj(text, packed, CHUNK_BYTES)
