"""Compute tiles. A tile is a square of each matrix; or, where the plan has a `floor`, the flat
arrays of its strong pairs, with each one's `cell` in that square."""

from collections.abc import Iterator

import h5py
import numpy as np

from copulanet.errors import InputError
from copulanet.estimator.concordance import rank_block, rank_diagonal
from copulanet.estimator.pairwise import diagonal_of, estimate_block
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns
from copulanet.estimator.workers import complete_square, thread_count
from copulanet.files import PathLike
from copulanet.hdf5 import open_stored
from copulanet.limits import fits_at_once
from copulanet.parallel import in_parallel
from copulanet.store.margins import read_margins
from copulanet.store.plan import Plan
from copulanet.store.summaries import Summaries, kinds_of
from copulanet.versions import method_digest

MATRICES = ("rho", "log10_p", "spearman", "kendall", "n", "status")
# Compact results round p-values up, by at most 0.06%, so that a tally of them stays small.
STEPS_A_DECADE = 4096
Tile = dict[str, np.ndarray]


def stored_type(name: str, samples: int, compact: bool) -> np.dtype:
    if name == "n":
        return np.min_scalar_type(samples)
    return np.dtype(np.uint8 if name == "status" else np.float32 if compact else np.float64)


def as_stored(tile: Tile, samples: int, compact: bool) -> Tile:
    if compact:
        tile["log10_p"] = np.ceil(tile["log10_p"] * STEPS_A_DECADE) / STEPS_A_DECADE
    return {
        name: matrix.astype(stored_type(name, samples, compact), copy=False)
        for name, matrix in tile.items()
    }


def strong_pairs(tile: Tile, diagonal: bool, floor: float | None) -> Tile:
    """The pairs in which a coefficient reaches the floor, or misses it by a rounding error."""
    kept = np.full(next(iter(tile.values())).shape, floor is None)
    for name in {"rho", "spearman", "kendall"} & set(tile):
        kept |= np.abs(tile[name]) >= (floor or 0) - 1e-6
    cell = np.flatnonzero(np.triu(kept, 1) if diagonal else kept)
    return {"cell": cell.astype(np.uint32)} | {name: own.take(cell) for name, own in tile.items()}


def read_columns(dataset: h5py.File, margins: str, spans: list[slice]) -> Columns:
    ranked = rank_columns(np.concatenate([dataset["values"][span] for span in spans]))
    types = np.concatenate([dataset["variables/type"].asstr()[span] for span in spans])
    return Columns(ranked, types == "discrete", margins, read_margins(dataset, spans))


def compute_tile(
    source: h5py.File | Columns,
    plan: Plan,
    row: int,
    column: int,
    summaries: Summaries,
    threads: int,
) -> Tile:
    """Reads only the tile's own variables from a file, and adds the tile to the summaries."""
    sides = [plan.span(position) for position in sorted({row, column})]
    if isinstance(source, Columns):
        variables, rows, columns = source, sides[0], sides[-1]
    else:
        variables = read_columns(source, plan.margins, sides)
        rows = slice(0, sides[0].stop - sides[0].start)
        columns = rows if row == column else slice(rows.stop, len(variables))
    ranked = variables.ranked
    tile = estimate_block(variables, rows, columns, threads)
    tile |= rank_block(ranked, rows, columns, threads)
    if row == column:
        complete_square(tile, diagonal_of(variables[rows]) | rank_diagonal(ranked[rows]))
    tile = as_stored(tile, plan.samples, plan.compact)
    kinds = kinds_of(variables.discrete, ranked.levels)
    summaries.add(sides[0], sides[-1], (kinds[rows], kinds[columns]), tile)
    return tile if plan.floor is None else strong_pairs(tile, row == column, plan.floor)


def compute_tiles(
    dataset: PathLike, plan: Plan, job: int, summaries: Summaries, threads: int | None
) -> Iterator[tuple[int, int, Tile]]:
    """A thread takes a whole tile, so that none waits while another reads or writes."""
    if plan.method != method_digest():
        raise InputError(
            f"{dataset}: its plan was made by another version of copulanet. Run the same command "
            "again with --forcerun plan."
        )
    places, count = plan.tiles(job), thread_count(threads)
    each = max(1, count // len(places))
    with open_stored(dataset) as source:
        if fits_at_once(plan.variables, plan.samples):
            source = read_columns(source, plan.margins, [slice(None)]).made_ready(count)

        def compute(place: tuple[int, int]) -> tuple[int, int, Tile]:
            return *place, compute_tile(source, plan, *place, summaries, each)

        yield from in_parallel(compute, places, count)
