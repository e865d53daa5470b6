"""Build a layer's portal-style file from the ICGC bucket's header and per-donor parts."""

import logging
import re
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from copulanet.errors import InputError
from copulanet.icgc.download import parts
from copulanet.icgc.download.bucket import Bucket, Entry
from copulanet.icgc.download.layout import LAYER_TYPES, Fetched, Source, manifest_rows
from copulanet.icgc.download.retry import DEMO_HINT, Failed

logger = logging.getLogger(__name__)

# What follows the project in a part's key.
_PART = re.compile(r"(?P<donor>[^/]+)/(?P<type>[^/]+)/part-[^/]+\.gz")


def fetch(
    source: Source,
    project: str,
    layer: str,
    destination: Path,
    donors: Iterable[str] | None,
    transfers: int,
) -> list[Fetched]:
    try:
        with closing(Bucket(source.endpoint, source.bucket, transfers)) as bucket:
            donor_of = _list_parts(bucket, source, project, layer)
            held = set(donor_of.values())
            if donors is not None:
                wanted = set(donors)
                donor_of = {entry: donor for entry, donor in donor_of.items() if donor in wanted}
            logger.info("Taking the %s data of %d donors.", layer, len(set(donor_of.values())))
            entries = [_find_header(bucket, source, layer), *sorted(donor_of)]
            folder = destination.parent / "parts"
            copies = parts.collect(bucket, entries, folder, transfers, f"{project} {layer}")
    except Failed as error:
        commands = "\n".join(source.copy_commands(project, Path("icgc-mirror")))
        raise InputError(
            f"The {layer} data of {project} could not be downloaded from {_place(source)}: "
            f"{error}. Run the same command again, which keeps the parts already fetched. Or, "
            f"on a machine with a network and the AWS CLI (pip install awscli), run:\n{commands}\n"
            f"Then bring that folder here, and name it in the config key `mirror` "
            f"(--config mirror=icgc-mirror). {DEMO_HINT}"
        ) from error
    parts.join(copies, destination)
    rows = [
        Fetched(part.entry.key, donor_of.get(part.entry), part.entry.size, part.sha256)
        for part in copies
    ]
    return manifest_rows(rows, held - set(donor_of.values()))


def holds(source: Source, project: str) -> bool:
    try:
        with closing(Bucket(source.endpoint, source.bucket, probe=True)) as bucket:
            return bucket.holds(source.project_prefix(project))
    except Failed as error:
        logger.info("%s is not available: %s.", _place(source), error)
        return False


def _list_parts(bucket: Bucket, source: Source, project: str, layer: str) -> dict[Entry, str]:
    """Map each part of the layer to its donor."""
    prefix = source.project_prefix(project)
    donor_of, types = {}, set()
    for entry in bucket.entries(prefix):
        if match := _PART.fullmatch(entry.key.removeprefix(prefix)):
            types.add(match["type"])
            if match["type"] == LAYER_TYPES[layer]:
                donor_of[entry] = match["donor"]
    if not types:
        raise _unknown_project(bucket, source, project)
    if not donor_of:
        raise InputError(
            f"The project {project} has no {layer} data (`{LAYER_TYPES[layer]}`) in "
            f"{_place(source)}, only {', '.join(sorted(types))}. Choose a project with RNA-seq, "
            f"protein and mutation data in the config."
        )
    return donor_of


def _unknown_project(bucket: Bucket, source: Source, project: str) -> InputError:
    if projects := bucket.folders(source.data_prefix):
        return InputError(
            f"There is no project {project} in {_place(source)}. Choose one of these in the "
            f"config: {', '.join(projects)}."
        )
    return InputError(
        f"There is nothing under {source.data_prefix} in {_place(source)}. Correct the release "
        f"or the bucket in the config."
    )


def _find_header(bucket: Bucket, source: Source, layer: str) -> Entry:
    key = source.header_key(layer)
    for entry in bucket.entries(key):
        if entry.key == key:
            return entry
    raise Failed(f"{key}, which names the columns, is missing")


def _place(source: Source) -> str:
    return f"release {source.release} of the bucket {source.bucket} at {source.endpoint}"
