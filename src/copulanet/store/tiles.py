"""One job's tiles: a zip of NumPy arrays, which carries their checksums and their plan's mark."""

import zipfile
from collections.abc import Iterator

import h5py
import numpy as np

from copulanet.errors import InputError
from copulanet.estimator.concordance import rank_block, rank_diagonal
from copulanet.estimator.pairwise import diagonal_of, estimate_block
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns
from copulanet.estimator.workers import complete_square
from copulanet.files import PathLike, atomic
from copulanet.hdf5 import is_system_failure, open_stored
from copulanet.store.margins import read_margins
from copulanet.store.pairs import MATRICES
from copulanet.store.plan import Plan
from copulanet.versions import method_digest

# Compact results round p-values up, by at most 0.06%, so that a tally of them stays small.
STEPS_A_DECADE = 4096
Tile = dict[str, np.ndarray]


def stored_type(name: str, plan: Plan) -> np.dtype:
    if name == "n":
        return np.min_scalar_type(plan.samples)
    return np.dtype(np.uint8 if name == "status" else np.float32 if plan.compact else np.float64)


def compute_tile(
    dataset: h5py.File, plan: Plan, row: int, column: int, threads: int | None
) -> Tile:
    """Every matrix of one tile, reading only the tile's own variables."""
    sides = [plan.span(position) for position in sorted({row, column})]
    ranked = rank_columns(np.concatenate([dataset["values"][side] for side in sides]))
    types = np.concatenate([dataset["variables/type"].asstr()[side] for side in sides])
    rows = slice(0, sides[0].stop - sides[0].start)
    columns = rows if row == column else slice(rows.stop, len(ranked))
    variables = Columns(ranked, types == "discrete", plan.margins, read_margins(dataset, sides))
    tile = estimate_block(variables, rows, columns, threads)
    tile |= rank_block(ranked, rows, columns, threads)
    if row == column:
        complete_square(tile, diagonal_of(variables) | rank_diagonal(ranked))
    if plan.compact:
        tile["log10_p"] = np.ceil(tile["log10_p"] * STEPS_A_DECADE) / STEPS_A_DECADE
    return {name: tile[name].astype(stored_type(name, plan), copy=False) for name in MATRICES}


def compute_tiles(
    dataset: PathLike, plan: Plan, job: int, threads: int | None
) -> Iterator[tuple[int, int, Tile]]:
    if plan.method != method_digest():
        raise InputError(
            f"{dataset}: its plan was made by another version of copulanet. Run the same command "
            "again with --forcerun plan."
        )
    with open_stored(dataset) as file:
        for row, column in plan.jobs[job]:
            yield row, column, compute_tile(file, plan, row, column, threads)


def write_tiles(dataset: PathLike, plan: Plan, job: int, path: PathLike, threads: int) -> None:
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.comment = f"{plan.fingerprint} {job}".encode()
        for row, column, tile in compute_tiles(dataset, plan, job, threads):
            for name, matrix in tile.items():
                with archive.open(f"{row}-{column}-{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, matrix)


def read_tiles(path: PathLike, plan: Plan, job: int) -> Iterator[tuple[int, int, Tile]]:
    remedy = "Delete that file and run the same command again; only its tiles are redone."
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.comment != f"{plan.fingerprint} {job}".encode():
                raise zipfile.BadZipFile("it is cut short, or from other data or settings")
            for row, column in plan.jobs[job]:
                tile = {}
                for name in MATRICES:
                    with archive.open(f"{row}-{column}-{name}.npy") as member:
                        tile[name] = np.lib.format.read_array(member)
                yield row, column, tile
    except (zipfile.BadZipFile, EOFError, KeyError, ValueError, OSError) as error:
        if is_system_failure(error):
            raise InputError(
                f"{path} cannot be read ({error}). Mend that and run again."
            ) from error
        raise InputError(f"{path} is truncated or damaged ({error}). {remedy}") from error
