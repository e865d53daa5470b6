"""Take a layer from a folder: a portal file, our own earlier download, or the bucket's parts."""

import gzip
import os
import re
import shutil
import warnings
from collections.abc import Iterable
from pathlib import Path

from copulanet.errors import DataWarning, InputError
from copulanet.files import atomic, read_table
from copulanet.icgc.download import search, tree
from copulanet.icgc.download.integrity import Damaged, check_gzip, digest
from copulanet.icgc.download.layout import LAYER_FILES, Fetched, Source, manifest_rows
from copulanet.icgc.download.retry import CHUNK_BYTES


def fetch(
    source: Source, project: str, layer: str, destination: Path, donors: Iterable[str] | None
) -> list[Fetched]:
    path = find(source, project, layer)
    if path.is_dir():
        return tree.fetch(source, _folder(source), path, project, layer, destination, donors)
    left_out = _left_out(path, layer, donors) if path.name == _own_name(layer) else set()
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
    return manifest_rows([fetched], left_out)


def find(source: Source, project: str, layer: str) -> Path:
    """The layer's file, or the project's folder of parts. The least deep in the mirror wins."""
    mirror = _folder(source)
    try:
        _file_names(mirror)
    except OSError as error:
        raise InputError(
            f"The mirror folder {mirror} cannot be read ({error.strerror}). Correct the config "
            f"key `mirror`."
        ) from error
    for level in search.levels(mirror):
        matches = [path for folder in level for path in _matches(source, folder, project, layer)]
        if len(matches) > 1:
            raise InputError(
                f"The mirror folder {mirror} has several files for the {layer} data of {project}: "
                f"{', '.join(str(path.relative_to(mirror)) for path in matches)}. Move the others "
                f"out of it."
            )
        for path in matches:
            if not os.access(path, os.R_OK):
                raise InputError(
                    f"{path} cannot be read from the mirror folder. Correct its permissions."
                )
            if path.is_dir():
                tree.find_header(source, mirror, path, project, layer)
            return path
    raise _missing(source, project, layer)


def _folder(source: Source) -> Path:
    return Path(source.mirror or "")


def _own_name(layer: str) -> str:
    return f"{layer}.tsv.gz"


def _manifest(folder: Path, layer: str) -> Path:
    return folder / f"{layer}.manifest.tsv"


def _file_names(folder: Path) -> list[str]:
    with os.scandir(folder) as entries:
        return sorted(entry.name for entry in entries if entry.is_file())


def _matches(source: Source, folder: Path, project: str, layer: str) -> list[Path]:
    """By the portal's name, else uncompressed, else tagged with a release; else parts, or ours."""
    names, wanted = _file_names(folder), LAYER_FILES[layer].format(project=project)
    exact = [name for name in (wanted, wanted.removesuffix(".gz")) if name in names]
    portal = exact[:1] or [name for name in names if _project_of(name, layer) == project]
    if portal and (folder == _folder(source) or source.may_hold(folder)):
        return [folder / name for name in portal]
    if not source.may_hold(folder):
        return []
    if tree.holds(folder, project, layer):
        return [folder]
    if _own_name(layer) in names:
        # The bucket's header of the specimens has our file's name, but no rows.
        rows = tree.first_rows(folder / _own_name(layer))
        named = folder.name == project and (len(rows) != 1 or _manifest(folder, layer).exists())
        if named or (len(rows) > 1 and project in rows[1]):
            return [folder / _own_name(layer)]
    return []


def _left_out(path: Path, layer: str, donors: Iterable[str] | None) -> set[str]:
    """The donors whom our own download skipped. It is refused if any of them is needed now."""
    try:
        listed = read_table(_manifest(path.parent, layer), dtype=str)["donors_left_out"].dropna()
    except (OSError, KeyError, ValueError):
        if layer == "rna" and donors is None:
            warnings.warn(
                f"Every donor's expression is asked for, but {path} may hold only the donors with "
                f"protein and mutation data: no manifest beside it says whom it leaves out. To be "
                f"sure, use a copy of the bucket as the mirror (docs/icgc.md).",
                DataWarning,
                stacklevel=2,
            )
        return set()
    left_out = set(" ".join(listed).split())
    if lacking := sorted(left_out if donors is None else left_out & set(donors)):
        raise InputError(
            f"{path} was downloaded for other settings, and lacks donors who are needed now "
            f"({len(lacking):,}, such as {lacking[0]}). Download it again with the present "
            f"settings under `prepare`, or use a copy of the bucket as the mirror (docs/icgc.md)."
        )
    return left_out


def _project_of(name: str, layer: str) -> str | None:
    start = re.escape(LAYER_FILES[layer].partition("{")[0])
    match = re.fullmatch(rf"{start}([^.]+)(\.release[_-]?\d+)?\.tsv(\.gz)?", name)
    return match[1] if match else None


def _projects_in(folder: Path) -> set[str]:
    names = _file_names(folder)
    found = {code for name in names for kind in LAYER_FILES if (code := _project_of(name, kind))}
    if search.first_part(folder) or any(_manifest(folder, k).name in names for k in LAYER_FILES):
        found.add(folder.resolve().name)
    return found


def _missing(source: Source, project: str, layer: str) -> InputError:
    mirror = _folder(source)
    held = {folder: _projects_in(folder) for level in search.levels(mirror) for folder in level}
    projects = {code for folder, codes in held.items() if source.may_hold(folder) for code in codes}
    if project in projects:
        hint = f"has no {layer} data for {project} (not every ICGC project has any)"
    elif any(project in codes for codes in held.values()):
        hint = f"has {project} only from another release than {source.release}"
    elif projects:
        hint = f"has no project {project}, only {', '.join(sorted(projects))}"
    else:
        hint = "has no ICGC files"
    commands = "\n".join(source.copy_commands(project, mirror))
    return InputError(
        f"{mirror / LAYER_FILES[layer].format(project=project)} is missing, and so are its parts: "
        f"the mirror folder {hint}. Choose another project, correct the config key `mirror`, or "
        f"fill the folder with the AWS CLI (pip install awscli):\n{commands}"
    )


def _compress(path: Path, scratch: Path) -> None:
    # No name or time in the header, so that the same text gives the same bytes.
    with (
        path.open("rb") as text,
        scratch.open("wb") as file,
        gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as packed,
    ):
        shutil.copyfileobj(text, packed, CHUNK_BYTES)
