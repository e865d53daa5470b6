"""Write estimate.h5, from tiles as they come or from the parts of the jobs."""

import json
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from copulanet.estimator.workers import spans
from copulanet.files import PathLike, link
from copulanet.hdf5 import create_stored, open_stored
from copulanet.store.parts import BELOW, CHUNK_SIDE, open_part, read_part, write_strong_pairs
from copulanet.store.plan import Plan
from copulanet.store.summaries import Summaries
from copulanet.store.tiles import MATRICES, Tile, stored_type
from copulanet.versions import software_versions

PARTS = "estimate.parts"
Tiles = Callable[[Summaries], Iterable[tuple[int, int, Tile]]]


@contextmanager
def _result(
    dataset: PathLike, plan: Plan, path: PathLike
) -> Iterator[tuple[h5py.File, Callable[[], None], Summaries]]:
    with create_stored(path) as (file, check_writes):
        with open_stored(dataset) as source:
            summaries = Summaries(source)
            file.attrs["synthetic"] = source.attrs["synthetic"]
            for name in source:
                source.copy(name, file)
        file.attrs["margins"] = plan.margins
        file.attrs["fingerprint"] = plan.fingerprint
        file.attrs["versions"] = json.dumps(software_versions())
        file.attrs["compact"] = int(plan.compact)
        if plan.floor is not None:
            file.attrs["floor"] = plan.floor
        if plan.floor is not None or plan.linked:
            file.attrs["side"] = plan.side
        yield file, check_writes, summaries
        summaries.write_into(file)


def gather(dataset: PathLike, plan: Plan, tiles: Tiles, path: PathLike) -> None:
    """Write one file, a tile at a time. `tiles(summaries)` also fills the summaries."""
    with _result(dataset, plan, path) as (file, check_writes, summaries):
        names = MATRICES if plan.floor is None else ()
        usual = {"n": plan.samples * _is_complete(file["values"]), "status": 0}
        matrices = {name: _create_matrix(file, name, plan, usual.get(name)) for name in names}
        for row, column, tile in tiles(summaries):
            rows, columns = plan.span(row), plan.span(column)
            for name, matrix in matrices.items():
                if name not in usual or np.any(tile[name] != usual[name]):
                    matrix[rows, columns] = tile[name]
            if matrices:
                matrices["rho"][columns, rows] = tile["rho"].T
            else:
                write_strong_pairs(file, row, column, tile)
            check_writes()


def _is_complete(values: h5py.Dataset) -> bool:
    return not any(np.isnan(values[span]).any() for span in spans(len(values), CHUNK_SIDE))


def _create_matrix(file: h5py.File, name: str, plan: Plan, usual: int | None) -> h5py.Dataset:
    """Counts and flags are nearly constant, so a tile that has only the `usual` one is not written.
    Coefficients would not compress."""
    dtype = stored_type(name, plan.samples, plan.compact)
    options = {"fillvalue": np.nan} if usual is None else {"fillvalue": usual, "compression": 1}
    chunk = min(CHUNK_SIDE, plan.variables)
    shape = plan.variables, plan.variables
    return file.create_dataset(name, shape, dtype, chunks=(chunk, chunk), **options)


def gather_parts(dataset: PathLike, plan: Plan, parts: Sequence[PathLike], path: PathLike) -> None:
    """Copy the parts into one file; or, for a large plan, keep them and point into them."""
    kept = Path(path).with_name(PARTS)
    if plan.linked:
        _link_parts(dataset, plan, parts, Path(path))
    else:

        def tiles(summaries: Summaries) -> Iterator[tuple[int, int, Tile]]:
            for job, part in enumerate(parts):
                yield from read_part(part, plan, job, summaries)

        gather(dataset, plan, tiles, path)
        shutil.rmtree(kept, ignore_errors=True)
    for earlier in kept.glob("*"):
        if earlier.name != plan.fingerprint:
            shutil.rmtree(earlier)


def _link_parts(dataset: PathLike, plan: Plan, parts: Sequence[PathLike], path: Path) -> None:
    d, names = plan.variables, [f"{PARTS}/{plan.fingerprint}/{k}.h5" for k in range(len(parts))]
    with _result(dataset, plan, path) as (file, _, summaries):
        for job, part in enumerate(parts):
            with open_part(part, plan, job) as source:
                summaries.merge(source)
            link(part, path.parent / names[job])
        file.create_dataset("parts", data=names, dtype=h5py.string_dtype())
        bands = {row: names[job] for job in range(len(parts)) for row, _ in plan.tiles(job)}
        if plan.floor is not None:
            for row, name in bands.items():
                file[f"pairs/{row}"] = h5py.ExternalLink(name, f"pairs/{row}")
            return
        for matrix in MATRICES:
            dtype = stored_type(matrix, plan.samples, plan.compact)
            layout = h5py.VirtualLayout((d, d), dtype)
            for row, name in bands.items():
                rows = plan.span(row)
                height, width = rows.stop - rows.start, d - rows.start
                band = h5py.VirtualSource(name, f"pairs/{row}/{matrix}", (height, width))
                layout[rows, rows.start :] = band
                if matrix == "rho" and rows.stop < d:
                    below = h5py.VirtualSource(name, f"pairs/{row}/{BELOW}", (width, height))
                    layout[rows.stop :, rows] = below[height:]
            file.create_virtual_dataset(matrix, layout, np.nan if dtype.kind == "f" else 0)
