"""Pairs as rows, with their evidence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.estimator.discoveries import Discoveries, from_log10
from copulanet.estimator.intervals import intervals
from copulanet.estimator.kernels.pairs import BOUNDARY
from copulanet.estimator.pairwise import REASON_OF_STATUS
from copulanet.estimator.ranks import Ranked
from copulanet.store.pairs import Pairs, columns_of

Block = dict[str, np.ndarray]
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


def count_discoveries(fit: Pairs, pooled: bool) -> Discoveries:
    layers = pd.factorize(fit.variables["layer"])[0]
    return Discoveries(0 * layers if pooled else layers, fit.blocks("log10_p"))


def selected_blocks(
    fit: Pairs, rule: EdgeRule, discoveries: Discoveries, *names: str
) -> Iterator[Block]:
    """The pairs that pass the rule: i, j, rho, log10_p, q_value and `names`."""
    for block in fit.blocks("rho", "log10_p", *names):
        if rule.min_abs_rho is not None:
            block = subset(block, np.abs(block["rho"]) >= rule.min_abs_rho)
        block["q_value"] = discoveries.q_values(block)
        yield block if rule.max_q is None else subset(block, block["q_value"] <= rule.max_q)


def subset(block: Block, kept: np.ndarray) -> Block:
    positions = np.flatnonzero(kept)
    return {name: values[positions] for name, values in block.items()}


def edge_tables(fit: Pairs, rule: EdgeRule, discoveries: Discoveries) -> Iterator[pd.DataFrame]:
    """The edges, a block of the matrix at a time."""
    for block in selected_blocks(fit, rule, discoveries, *DETAILS):
        yield describe_pairs(fit, block)


def describe_pairs(fit: Pairs, block: Block) -> pd.DataFrame:
    """A row for each pair of a selected block with `DETAILS`. Intervals are computed only here."""
    ids = fit.dataset.variables.index
    present = np.bincount(np.concatenate([block["i"], block["j"]]), minlength=len(ids)) > 0
    position = np.cumsum(present) - 1
    columns = columns_of(fit, present)
    first, second = position[block["i"]], position[block["j"]]
    ends = intervals(columns, first, second, block["rho"], fit.threads)
    return pd.DataFrame(
        {
            "source": ids[block["i"]],
            "target": ids[block["j"]],
            "rho": block["rho"],
            "n": block["n"],
            "boundary": block["status"] == BOUNDARY,
            "p_value": from_log10(block["log10_p"]),
            "q_value": block["q_value"],
            "ci_low": ends[:, 0],
            "ci_high": ends[:, 1],
            **{name: block[name] for name in ("log10_p", "spearman", "kendall")},
            **_carriers(columns.ranked, first, second),
            "reason": pd.Index(REASON_OF_STATUS)[block["status"]],
        }
    )


def _carriers(ranked: Ranked, first: np.ndarray, second: np.ndarray) -> dict[str, object]:
    """For binary variables, the pair's samples that have the higher value; otherwise missing."""
    binary = ranked.levels == 2
    carries, observed = (
        np.packbits(mask, axis=1) for mask in (ranked.codes == 1, ranked.codes >= 0)
    )
    columns = {}
    for name, left, right, defined in (
        ("source_carriers", carries, observed, binary[first]),
        ("target_carriers", observed, carries, binary[second]),
        ("shared_carriers", carries, carries, binary[first] & binary[second]),
    ):
        counts = np.zeros(len(first), np.int32)
        counts[defined] = np.bitwise_count(left[first[defined]] & right[second[defined]]).sum(
            axis=1
        )
        columns[name] = pd.arrays.IntegerArray(counts, ~defined)
    return columns
