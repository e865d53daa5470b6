"""Walk the tiles of several groups at once, and keep what a comparison needs of them.

A part holds the pairs that may be discoveries, and summaries that add up over parts.
"""

import threading
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.estimator.differences import compare_tiles
from copulanet.estimator.pairwise import estimate_block
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns, side_length
from copulanet.estimator.workers import spans, thread_count
from copulanet.files import PathLike
from copulanet.hdf5 import create_stored, open_stored
from copulanet.parallel import in_parallel
from copulanet.store.margins import fit_margins
from copulanet.store.neighbours import Neighbours
from copulanet.store.pairs import Block, Pairs, Place, columns_of
from copulanet.store.plan import MOST_VARIABLES_IN_DOUBLE
from copulanet.store.sources import InMemory
from copulanet.store.summaries import read_arrays
from copulanet.store.tally import PValues
from copulanet.store.tiles import as_stored

# A tile's arrays are held once for each group.
MOST_CELLS = 2**21


def unestimated(dataset: Dataset, margins: str, threads: int | None) -> Pairs:
    """A dataset with its margins, and no matrices."""
    ranked = rank_columns(dataset.values.to_numpy().T)
    columns = Columns(ranked, dataset.discrete, margins, fit_margins(dataset, threads))
    return Pairs(InMemory(dataset, columns, {}, threads), margins, threads)


class Tallies:
    """The differences' p-values; each variable's `tested` pairs and their `statistic`; and each
    group's own p-values and neighbours, from which its modules are found."""

    def __init__(self, groups: Sequence[Pairs]) -> None:
        layers = pd.factorize(groups[0].dataset.variables["layer"])[0]
        self.p_values, self.sums = PValues(layers), np.zeros((2, len(layers)))
        self.own = [(PValues(layers), Neighbours(layers)) for _ in groups]
        self._lock = threading.Lock()

    def add(self, place: Place, tiles: Sequence[Block], found: Block) -> None:
        both = np.stack([~np.isnan(found["statistic"]), np.nan_to_num(found["statistic"])])
        with self._lock:
            self.p_values.add(*place, None, found["log10_p"])
            self.sums[:, place[0]] += both.sum(axis=2)
            self.sums[:, place[1]] += both.sum(axis=1)
            for summaries, tile in zip(self.own, tiles, strict=True):
                for summary in summaries:
                    summary.add(*place, None, *(tile[name] for name in summary.reads))

    def named(self) -> dict[str, PValues | Neighbours]:
        own = {f"groups/{k}/{kind.name}": kind for k, both in enumerate(self.own) for kind in both}
        return {"p_values": self.p_values, **own}

    def merge(self, part: PathLike) -> None:
        with open_stored(part) as file:
            self.sums += file["sums"][()]
            for name, summary in self.named().items():
                summary.merge(read_arrays(file[name]))


def compared_blocks(
    groups: Sequence[Pairs],
    max_p: float | None,
    tallies: Tallies | None = None,
    share: slice = slice(None),
) -> Iterator[Block]:
    """i, j and log10_p of each tile's pairs, or of those up to `max_p`; and, with a column a group,
    their rho, n, status and what `compare_tiles` says of them."""
    d, samples = len(groups[0].dataset.variables), sum(len(own.dataset.values) for own in groups)
    side = min(side_length(2 * samples), int(np.sqrt(MOST_CELLS / len(groups))), max(d // 4, 128))

    def compare(place: Place) -> Block:
        chosen = np.union1d(*(np.arange(span.start, span.stop) for span in place))
        rows = slice(0, place[0].stop - place[0].start)
        columns = rows if place[0] == place[1] else slice(rows.stop, len(chosen))
        variables = [columns_of(own, chosen).made_ready(1) for own in groups]
        tiles = [estimate_block(own, rows, columns, 1) for own in variables]
        found = compare_tiles(variables, rows, columns, tiles, max_p is None)
        for own in (found, *tiles) if d > MOST_VARIABLES_IN_DOUBLE else ():
            own |= as_stored({"log10_p": own["log10_p"]}, samples, True)
        if tallies:
            tallies.add(place, tiles, found)
        kept = (
            np.ones_like(found["log10_p"], bool)
            if max_p is None
            else found["log10_p"] <= np.log10(max(max_p, 1e-300))
        )
        i, j = np.nonzero(np.triu(kept, 1) if rows == columns else kept)
        block = {"i": i + place[0].start, "j": j + place[1].start}
        block["log10_p"] = found["log10_p"][i, j].astype(float)
        block |= {name: found[name][:, i, j].T for name in ("sound", "down", "up")}
        for name in "rho", "n", "status":
            block[name] = np.column_stack([tile[name][i, j] for tile in tiles])
        return block

    places = list(combinations_with_replacement(spans(d, side), 2))[share]
    return in_parallel(compare, places, thread_count(groups[0].threads))


def write_part(
    groups: Sequence[Pairs], max_p: float | None, path: PathLike, share: slice = slice(None)
) -> None:
    tallies = Tallies(groups)
    with create_stored(path) as (file, check_writes):
        file.create_group("pairs", track_order=True)
        for number, block in enumerate(compared_blocks(groups, max_p, tallies, share)):
            _write_arrays(file["pairs"].create_group(str(number)), block)
            check_writes()
        file["sums"] = tallies.sums
        for name, summary in tallies.named().items():
            _write_arrays(file.create_group(name), summary.arrays())


def _write_arrays(group: dict[str, np.ndarray], arrays: Mapping[str, np.ndarray]) -> None:
    for name, values in arrays.items():
        group[name] = values


def read_blocks(parts: Sequence[PathLike]) -> Iterator[Block]:
    for part in parts:
        with open_stored(part) as file:
            yield from map(read_arrays, file["pairs"].values())
