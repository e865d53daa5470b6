"""The matrices of an estimate, walked a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.estimator.pairwise import REASON_OF_STATUS, estimate_block, variable_status
from copulanet.estimator.ranks import Ranked, rank_columns
from copulanet.estimator.sides import Columns
from copulanet.estimator.workers import spans
from copulanet.store.sources import Source
from copulanet.store.summaries import kinds_of
from copulanet.store.tiles import MATRICES, Tile, as_stored, strong_pairs

BLOCK_SIDE = 1024
# Data of up to this many values are ranked once, and not for each tile.
MOST_VALUES_RANKED = 2**22
Block = dict[str, np.ndarray]


class Pairs:
    """What edges, modules and figures are computed from. `Fit` adds the tables that users see."""

    def __init__(self, source: Source, margins: str, threads: int | None) -> None:
        self.margins = margins
        self.threads = threads
        self._source = source
        self._summaries: dict[Any, Any] = {}

    @cached_property
    def dataset(self) -> Dataset:
        """The data behind the estimate."""
        return self._source.read_dataset()

    @property
    def variables(self) -> pd.DataFrame:
        """A row a variable: its type, samples, distinct values, and why it has no estimates."""
        # Edges are labelled from this table by position, so sorting it must not reach ours.
        return self._variables.copy()

    @cached_property
    def _variables(self) -> pd.DataFrame:
        parts = (
            _count_values(columns_of(self, span)) for span in spans(len(self._source.ids), 256)
        )
        counts = pd.concat(parts).set_axis(self.dataset.variables.index)
        return pd.concat([self.dataset.variables, counts], axis=1)

    @cached_property
    def _discrete(self) -> np.ndarray:
        return self.dataset.discrete

    @cached_property
    def _ranked(self) -> Ranked:
        return rank_columns(self.dataset.values.to_numpy().T)

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        """Walk all pairs in bounded memory.

        Parameters
        ----------
        names : any of "rho", "log10_p", "spearman", "kendall", "n" and "status".

        Returns
        -------
        For each block of up to a million pairs: flat arrays of `names`, and positions `i` < `j`.

        Examples
        --------
        >>> import copulanet
        >>> fit = copulanet.estimate({"a": [1, 2, 3, 4, 5, 6], "b": [2, 1, 4, 3, 6, 5]})
        >>> sum(len(block["rho"]) for block in fit.blocks("rho"))
        1
        """
        if unknown := [name for name in names if name not in MATRICES]:
            raise InputError(f"There is no matrix {unknown[0]!r}. Use {', '.join(MATRICES)}.")
        check_floor(self, None)
        for place in places_of(self):
            yield read_block(self, place, names or ["status"], None)


Place = tuple[slice, slice]
Summary = TypeVar("Summary")


def check_floor(fit: Pairs, floor: float | None) -> None:
    """Raise unless all pairs down to this |coefficient| are stored. None is every pair."""
    stored = fit._source.floor
    if stored is not None and (floor is None or floor < stored):
        raise InputError(
            f"This result holds only the pairs with a coefficient of at least {stored:g}. Use "
            f"edges(min_abs_rho={stored:g}), or estimate with --store all (config key `store`)."
        )


def places_of(fit: Pairs) -> list[Place]:
    sides = spans(len(fit._source.ids), fit._source.side or BLOCK_SIDE)
    return list(combinations_with_replacement(sides, 2))


def _flat(tile: Tile, place: Place) -> Block:
    rows, columns = place
    i, j = np.divmod(tile.pop("cell").astype(np.int64), columns.stop - columns.start)
    return {"i": i + rows.start, "j": j + columns.start, **widened(tile)}


def widened(tile: Tile) -> Tile:
    """In the types that an estimate in memory has."""
    types = {"n": np.int32, "status": np.uint8}
    return {name: own.astype(types.get(name, float), copy=False) for name, own in tile.items()}


def read_block(fit: Pairs, place: Place, names: Sequence[str], floor: float | None) -> Block:
    """One tile's pairs; with a floor, at least those in which a coefficient reaches it."""
    tile = fit._source.read(names, *place)
    return _flat(tile if "cell" in tile else strong_pairs(tile, place[0] == place[1], floor), place)


def estimate_again(fit: Pairs, members: np.ndarray, floor: float | None) -> Iterator[Block]:
    """rho and log10_p among a few variables, which costs less than finding them in the matrices."""
    variables = columns_of(fit, members)
    for place in combinations_with_replacement(spans(len(members), BLOCK_SIDE), 2):
        tile = estimate_block(variables, *place, fit.threads)
        tile = {name: tile[name] for name in ("rho", "log10_p")}
        tile = as_stored(tile, variables.ranked.samples, fit._source.compact)
        block = _flat(strong_pairs(tile, place[0] == place[1], floor), place)
        yield block | {end: members[block[end]] for end in ("i", "j")}


def summary_of(fit: Pairs, kind: Callable[[np.ndarray], Summary]) -> Summary:
    """One of `store.summaries`: the stored one, or else from a walk over the matrices."""
    if kind not in fit._summaries:
        summary: Any = kind(pd.factorize(fit.dataset.variables["layer"])[0])
        if (stored := fit._source.read_summary(summary.name)) is not None:
            summary.merge(stored)
        else:
            kinds = kinds_of(fit.dataset.discrete, fit.variables["levels"].to_numpy())
            for rows, columns in places_of(fit):
                tile = fit._source.read(summary.reads, rows, columns)
                summary.add(rows, columns, (kinds[rows], kinds[columns]), *tile.values())
        fit._summaries[kind] = summary
    return fit._summaries[kind]


def columns_of(fit: Pairs, variables: slice | np.ndarray) -> Columns:
    """Some variables as the estimator saw them."""
    dataset, regression = fit.dataset, fit._source.regression
    if dataset.values.size <= MOST_VALUES_RANKED:
        ranked = fit._ranked[variables]
    else:
        ranked = rank_columns(dataset.values.to_numpy()[:, variables].T)
    return Columns(
        ranked, fit._discrete[variables], fit.margins, regression and regression[variables]
    )


def _count_values(columns: Columns) -> pd.DataFrame:
    ranked = columns.ranked
    higher = np.count_nonzero(ranked.codes == 1, axis=1).astype(np.int64)
    return pd.DataFrame(
        {
            "n": ranked.observed,
            "levels": ranked.levels,
            "carriers": pd.arrays.IntegerArray(higher, ranked.levels != 2),
            "reason": REASON_OF_STATUS[variable_status(columns)],
        }
    )
