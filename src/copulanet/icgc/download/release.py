"""Fetch a layer of an ICGC project, from the bucket or from a mirror folder.

The Snakefile imports this module, so boto3 and pandas are imported only where they are used.
"""

import logging
from collections.abc import Iterable
from pathlib import Path

from copulanet.errors import InputError
from copulanet.icgc.download.layout import LAYER_FILES, Fetched, Source

__all__ = ["LAYER_FILES", "Source", "can_fetch", "fetch_layer"]

logger = logging.getLogger(__name__)


def fetch_layer(
    source: Source,
    project: str,
    layer: str,
    destination: str | Path,
    manifest: str | Path,
    donors: Iterable[str] | None = None,
    transfers: int = 8,
) -> None:
    """Write the layer as one portal-style gzip file, and a table of what it was made from.

    Parts stay in `parts/` beside `destination`, so that a later call fetches only what is new.
    `donors` restricts the parts, down to the header alone; a mirror's joined file is taken whole.
    """
    import pandas as pd

    from copulanet.files import write_table

    if layer not in LAYER_FILES:
        raise InputError(f"There is no layer {layer!r}. Choose one of {', '.join(LAYER_FILES)}.")
    if transfers < 1:
        raise InputError(f"The number of transfers is {transfers}. Set it to 1 or more.")
    if source.mirror is None:
        from copulanet.icgc.download import remote

        fetched = remote.fetch(source, project, layer, Path(destination), donors, transfers)
    else:
        from copulanet.icgc.download import mirror

        fetched = mirror.fetch(source, project, layer, Path(destination), donors)
    write_table(pd.DataFrame(fetched, columns=Fetched._fields), manifest)
    logger.info("Wrote %s; %s lists its sources.", destination, manifest)


def can_fetch(source: Source, project: str, layer: str) -> bool:
    """Say quickly, and without raising, whether the mirror has the file or the bucket the project.

    Whether a project in the bucket has the layer takes a full listing, so is left to `fetch_layer`.
    """
    if layer not in LAYER_FILES:
        return False
    if source.mirror is None:
        from copulanet.icgc.download import remote

        return remote.holds(source, project)
    from copulanet.icgc.download import mirror

    try:
        mirror.find(source, project, layer)
    except (InputError, OSError):
        return False
    return True
