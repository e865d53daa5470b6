"""Join a layer's per-donor parts from a copy of the bucket on disk."""

import gzip
import logging
import os
import zlib
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path

from copulanet.errors import InputError
from copulanet.icgc.download import parts, search
from copulanet.icgc.download.bucket import Entry
from copulanet.icgc.download.integrity import Damaged, check_gzip, digest
from copulanet.icgc.download.layout import LAYER_TYPES, Fetched, Source, manifest_rows

logger = logging.getLogger(__name__)


def first_rows(path: Path) -> list[list[str]]:
    """The cells of up to two lines of a gzip file; none if it cannot be read."""
    try:
        with gzip.open(path, "rt", encoding="utf-8", errors="replace") as text:
            return [line.rstrip().split("\t") for line in islice(text, 2) if line.strip()]
    except (OSError, EOFError, zlib.error):
        return []


def holds(folder: Path, project: str, layer: str) -> bool:
    """A folder that is not named after the project is known by the code in its rows."""
    found = folder.glob(f"*/{LAYER_TYPES[layer]}/part-*.gz")
    if folder.name == project:
        return any(found)
    return project in next((rows[0] for rows in map(first_rows, found) if rows), [])


def find_header(source: Source, mirror: Path, folder: Path, project: str, layer: str) -> Path:
    name = f"{LAYER_TYPES[layer]}.tsv.gz"
    # In the bucket, the headers are two folders above a project's.
    near = [folder, *folder.resolve().parents[:2]]
    near = [place for above in near for place in (above / "headers", above)]
    for place in chain(near, chain.from_iterable(search.levels(mirror))):
        if source.may_hold(place) and len(first_rows(place / name)) == 1:
            return place / name
    raise InputError(
        f"The parts in {folder} have no column names: the mirror folder has no readable "
        f"headers/{name}. Fetch the headers with:\n{source.copy_commands(project, mirror)[0]}"
    )


def fetch(
    source: Source,
    mirror: Path,
    folder: Path,
    project: str,
    layer: str,
    destination: Path,
    donors: Iterable[str] | None,
) -> list[Fetched]:
    header = find_header(source, mirror, folder, project, layer)
    again = source.copy_command(source.project_prefix(project), folder, layers_only=True)
    try:
        donor_of = _list_parts(folder, layer, again)
        held = set(donor_of.values())
        wanted = held if donors is None else held & set(donors)
        logger.info("Taking the %s data of %d donors from %s.", layer, len(wanted), folder)
        copies = [
            _checked(header, source.copy_command(source.header_prefix, header.parent)),
            *(_checked(path, again) for path, donor in donor_of.items() if donor in wanted),
        ]
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be read from the mirror folder "
            f"({error.strerror}). Correct its permissions."
        ) from error
    parts.join(copies, destination)
    rows = [Fetched(str(p.path), donor_of.get(p.path), p.entry.size, p.sha256) for p in copies]
    return manifest_rows(rows, held - wanted)


def _list_parts(folder: Path, layer: str, again: str) -> dict[Path, str]:
    """Map each part to its donor. Not by glob, which passes over a folder that it may not read."""
    donor_of = {}
    for donor in search.subfolders(folder):
        try:
            paths = sorted((donor / LAYER_TYPES[layer]).iterdir())
        except FileNotFoundError:
            continue
        for path in paths:
            if path.match("part-*.gz"):
                donor_of[path] = donor.name
            # The AWS CLI writes to a name with a random ending, and renames the file once whole.
            elif path.match("part-*.gz.????????") and not os.path.lexists(path.with_suffix("")):
                raise InputError(f"{path} is left from a copy that broke off. Run:\n{again}")
    return donor_of


def _checked(path: Path, again: str) -> parts.Part:
    try:
        last = check_gzip(path)
    except Damaged as error:
        raise InputError(f"{path} cannot be used: {error}. Copy it again with:\n{again}") from error
    entry = Entry(str(path), path.stat().st_size, "")
    return parts.Part(entry, path, digest(path), last not in (b"", b"\n"))
