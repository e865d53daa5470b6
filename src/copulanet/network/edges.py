"""Pairs as rows, with their evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.estimator.discoveries import Discoveries, from_log10
from copulanet.estimator.intervals import intervals
from copulanet.estimator.kernels.pairs import BOUNDARY
from copulanet.estimator.pairwise import REASON_OF_STATUS
from copulanet.estimator.sides import Side, side_of
from copulanet.limits import fits_at_once
from copulanet.store.pairs import (
    Block,
    Pairs,
    check_floor,
    columns_of,
    places_of,
    read_block,
    summary_of,
)
from copulanet.store.tally import PValues

# The most values of the data that are ranked and placed at once.
MOST_VALUES = 3_000_000
DETAILS = ("n", "status", "spearman", "kendall")


@dataclass(frozen=True)
class EdgeRule:
    """Which pairs are edges. None is no limit. `pooled` corrects all pairs as one family."""

    max_q: float | None = None
    min_abs_rho: float | None = None
    pooled: bool = False

    def __post_init__(self) -> None:
        for name, limit in ("max_q", self.max_q), ("min_abs_rho", self.min_abs_rho):
            if limit is not None and not 0 <= limit <= 1:
                raise InputError(f"{name} is {limit!r}. Give a number from 0 to 1.")

    def is_strong(self, block: Block) -> np.ndarray:
        if self.min_abs_rho is None:
            return np.ones(len(block["i"]), bool)
        return np.abs(block["rho"]) >= self.min_abs_rho

    def is_supported(self, block: Block) -> np.ndarray:
        if self.max_q is None:
            return np.ones(len(block["i"]), bool)
        return block["q_value"] <= self.max_q


def count_discoveries(fit: Pairs, pooled: bool) -> Discoveries:
    p_values = summary_of(fit, PValues)
    return Discoveries(p_values.layers, p_values.tallies(), pooled)


def selected(block: Block, rule: EdgeRule, discoveries: Discoveries) -> Block:
    """The pairs that pass the rule, with their `q_value`."""
    block = subset(block, rule.is_strong(block))
    block["q_value"] = discoveries.q_values(block)
    return subset(block, rule.is_supported(block))


def selected_blocks(
    fit: Pairs, rule: EdgeRule, discoveries: Discoveries, *names: str
) -> Iterator[Block]:
    """From all tiles: i, j, rho, log10_p, q_value and `names`."""
    check_floor(fit, rule.min_abs_rho)
    for place in places_of(fit):
        block = read_block(fit, place, ["rho", "log10_p", *names], rule.min_abs_rho)
        yield selected(block, rule, discoveries)


def subset(block: Block, kept: np.ndarray) -> Block:
    if kept.all():
        return dict(block)
    positions = np.flatnonzero(kept)
    return {name: values[positions] for name, values in block.items()}


def edge_tables(fit: Pairs, rule: EdgeRule, discoveries: Discoveries) -> Iterator[pd.DataFrame]:
    """The edges, a block of the matrix at a time."""
    for block in selected_blocks(fit, rule, discoveries, *DETAILS):
        yield describe_pairs(fit, block)


def describe_pairs(fit: Pairs, block: Block) -> pd.DataFrame:
    """A row for each pair of a selected block with `DETAILS`."""
    ids = fit.dataset.variables.index
    ends = {"source": ids[block["i"]], "target": ids[block["j"]]}
    reason = pd.Index(REASON_OF_STATUS)[block["status"]]
    return pd.DataFrame({**ends, **edge_columns(fit, block), "reason": reason})


def edge_columns(fit: Pairs, block: Block, whole: Side | None = None) -> dict[str, Any]:
    found = (
        _measured(whole, block["i"], block["j"], block["rho"], 1)
        if whole
        else from_the_data(fit, block)
    )
    return {
        "rho": block["rho"],
        "n": block["n"],
        "boundary": block["status"] == BOUNDARY,
        "p_value": from_log10(block["log10_p"]),
        "q_value": block["q_value"],
        **{name: found.pop(name) for name in ("ci_low", "ci_high")},
        **{name: block[name] for name in ("log10_p", "spearman", "kendall")},
        **{name: pd.arrays.IntegerArray(counts, counts < 0) for name, counts in found.items()},
    }


def from_the_data(fit: Pairs, block: Block) -> Block:
    """Intervals and carriers, which are computed only for the pairs that are shown."""
    samples, d = fit.dataset.values.shape
    present = np.bincount(np.concatenate([block["i"], block["j"]]), minlength=d) > 0
    if np.count_nonzero(present) > max(2, MOST_VALUES // samples):
        # Halved along the end that ranges more widely, which parts the variables best.
        end = max(block["i"], block["j"], key=np.ptp)
        lower = end <= (end.min() + end.max()) // 2
        halves = [from_the_data(fit, subset(block, own)) for own in (lower, ~lower)]
        back = np.argsort(np.argsort(~lower, kind="stable"))
        return {name: np.concatenate([own[name] for own in halves])[back] for name in halves[0]}
    position, side = np.cumsum(present) - 1, side_of(columns_of(fit, present), fit.threads)
    return _measured(side, position[block["i"]], position[block["j"]], block["rho"], fit.threads)


def whole_side(fit: Pairs) -> Side | None:
    """All variables placed once, for a walk over many tiles, if they fit in memory."""
    if not fits_at_once(*reversed(fit.dataset.values.shape)):
        return None
    return side_of(columns_of(fit, slice(None)), fit.threads)


def _measured(
    side: Side, first: np.ndarray, second: np.ndarray, rho: np.ndarray, threads: int | None
) -> Block:
    low, high = intervals(side, first, second, rho, threads).T
    return {"ci_low": low, "ci_high": high, **_carriers(side, first, second)}


def _carriers(side: Side, first: np.ndarray, second: np.ndarray) -> Block:
    """For binary variables, the pair's samples that have the higher value; otherwise -1."""
    binary = side.variables.levels == 2
    codes = side.variables.codes[:, : side.samples if binary.any() else 0]
    carries, observed = (np.packbits(mask, axis=1) for mask in (codes == 1, codes >= 0))
    columns = {}
    for name, left, right, defined in (
        ("source_carriers", carries, observed, binary[first]),
        ("target_carriers", observed, carries, binary[second]),
        ("shared_carriers", carries, carries, binary[first] & binary[second]),
    ):
        counts = np.full(len(first), -1, np.int32)
        counts[defined] = np.bitwise_count(left[first[defined]] & right[second[defined]]).sum(
            axis=1
        )
        columns[name] = counts
    return columns
