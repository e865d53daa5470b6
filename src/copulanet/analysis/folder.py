"""Replace a folder of results, and never anything else."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from copulanet.errors import InputError
from copulanet.files import read_json, write_json

LISTING = ".copulanet.json"
_SCRATCH = ".copulanet-partial-"
# What file browsers leave behind.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def _files_in(folder: Path) -> list[str]:
    paths = (
        path.relative_to(folder)
        for path in folder.rglob("*")
        if path.is_symlink() or path.is_file()
    )
    return sorted(
        path.as_posix()
        for path in paths
        if path.name not in {LISTING, *_LITTER} and not path.parts[0].startswith(_SCRATCH)
    )


def check_folder(folder: Path) -> None:
    """It must be new, or hold only files that an earlier run listed as its own."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder.")
    ours: set[str] = set()
    with suppress(OSError, ValueError, TypeError):
        ours = set(read_json(folder / LISTING))
    for entry in sorted(folder.glob("*")):
        if entry.name in {LISTING, *_LITTER} or entry.name.startswith(_SCRATCH):
            continue
        # Only folders of ours are looked into, so that `-o /` is refused at once.
        if not entry.is_symlink() and any(name.startswith(f"{entry.name}/") for name in ours):
            names = [f"{entry.name}/{name}" for name in _files_in(entry)]
        else:
            names = [entry.name]
        if foreign := [name for name in names if name not in ours]:
            raise InputError(
                f"{folder} holds {foreign[0]!r}, which copulanet did not write. "
                "Name a new or empty folder, or move that out of it."
            )


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files replace the folder's once the block has succeeded."""
    check_folder(folder)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob(f"{_SCRATCH}*"):
        shutil.rmtree(left)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
    try:
        yield scratch
        check_folder(folder)
        old, new = _files_in(folder), _files_in(scratch)
        # Both lists, so that a kill in between leaves a folder that is still recognised as ours.
        write_json(sorted({*old, *new}), folder / LISTING)
        for name in old:
            (folder / name).unlink()
        for name in new:
            (folder / name).parent.mkdir(exist_ok=True)
            (scratch / name).replace(folder / name)
        write_json(new, folder / LISTING)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
