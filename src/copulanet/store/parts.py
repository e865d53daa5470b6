"""A part: the tiles of one job, with their summaries, checksums and their plan's mark.

A job has whole rows of tiles. `pairs/ROW/MATRIX` is that band of a matrix, from the diagonal on;
where only strong pairs are kept, a tile's arrays are `pairs/ROW/COLUMN/NAME`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import h5py

from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.hdf5 import create_stored, is_system_failure, open_stored, open_to_read
from copulanet.store.plan import Plan
from copulanet.store.summaries import Summaries, read_arrays
from copulanet.store.tiles import MATRICES, Tile, compute_tiles

CHUNK_SIDE = 256
# rho is what other programs read by the row, so it alone is also stored below the diagonal.
BELOW = "rho_below"


def write_strong_pairs(file: h5py.File, row: int, column: int, tile: Tile) -> None:
    for name, values in tile.items():
        file.create_dataset(f"pairs/{row}/{column}/{name}", data=values, fletcher32=len(values) > 0)


def _within_band(plan: Plan, row: int, column: int) -> slice:
    span, start = plan.span(column), plan.span(row).start
    return slice(span.start - start, span.stop - start)


def _write_square(file: h5py.File, plan: Plan, row: int, column: int, tile: Tile) -> None:
    band, place = file.require_group(f"pairs/{row}"), _within_band(plan, row, column)
    shape = len(tile["rho"]), plan.variables - plan.span(row).start
    chunks = min(CHUNK_SIDE, shape[0]), min(CHUNK_SIDE, shape[0])
    for name, values in tile.items():
        stored = band.require_dataset(name, shape, values.dtype, chunks=chunks, fletcher32=True)
        stored[:, place] = values
    if plan.linked:
        dtype = tile["rho"].dtype
        stored = band.require_dataset(BELOW, shape[::-1], dtype, chunks=chunks, fletcher32=True)
        stored[place] = tile["rho"].T


def write_part(dataset: PathLike, plan: Plan, job: int, path: PathLike, threads: int) -> None:
    with open_stored(dataset) as source:
        summaries = Summaries(source)
    with create_stored(path) as (file, check_writes):
        file.attrs["mark"] = f"{plan.fingerprint} {job}"
        for row, column, tile in compute_tiles(dataset, plan, job, summaries, threads):
            if plan.floor is None:
                _write_square(file, plan, row, column, tile)
            else:
                write_strong_pairs(file, row, column, tile)
            check_writes()
        summaries.write_into(file)


@contextmanager
def open_part(path: PathLike, plan: Plan, job: int) -> Iterator[h5py.File]:
    try:
        with open_to_read(path) as file:
            if file.attrs["mark"] != f"{plan.fingerprint} {job}":
                raise KeyError("it is from other data or settings")
            yield file
    except (KeyError, RuntimeError, OSError) as error:
        if is_system_failure(error):
            raise
        raise InputError(
            f"{path} is truncated or damaged ({error}). Delete that file and run the same command "
            "again; only its tiles are redone."
        ) from error


def read_part(
    path: PathLike, plan: Plan, job: int, summaries: Summaries
) -> Iterator[tuple[int, int, Tile]]:
    with open_part(path, plan, job) as file:
        summaries.merge(file)
        for row, column in plan.tiles(job):
            band, place = file[f"pairs/{row}"], _within_band(plan, row, column)
            if plan.floor is None:
                yield row, column, {name: band[name][:, place] for name in MATRICES}
            else:
                yield row, column, read_arrays(band[str(column)])
