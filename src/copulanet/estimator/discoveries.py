"""Benjamini–Hochberg q-values from a tally of p-values, which needs no list of all pairs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

Tally = tuple[np.ndarray, np.ndarray]
# Past 1e-300, values are squeezed into the last decades that a float has.
_LAST_PLAIN_EXPONENT, _SPARE_DECADES = -300.0, 7.0
# A family of fewer pairs joins the next smallest. Beyond MOST_GROUPS, all pairs are one family.
FEWEST_PAIRS, MOST_GROUPS = 3, 100


def from_log10(exponent: np.ndarray) -> np.ndarray:
    """10^exponent; where that would underflow, an upper bound that keeps the order."""
    deep = np.minimum(exponent, _LAST_PLAIN_EXPONENT)
    squeezed = _LAST_PLAIN_EXPONENT - _SPARE_DECADES * (1 - _LAST_PLAIN_EXPONENT / deep)
    return 10.0 ** np.where(exponent < _LAST_PLAIN_EXPONENT, squeezed, exponent)


def families_of(block: dict[str, np.ndarray], groups: np.ndarray) -> np.ndarray:
    """For each pair, with its variables in the groups a ≤ b: a × the number of groups + b."""
    first, second = groups[block["i"]], groups[block["j"]]
    return np.minimum(first, second) * (groups.max() + 1) + np.maximum(first, second)


def join_small_families(groups: np.ndarray) -> np.ndarray:
    """The family in which each pair of groups is corrected, by the number from `families_of`.

    Each family has its own chance of a false discovery, so many small ones would undo the
    correction. Those with fewer pairs than there are families become one.
    """
    sizes = np.bincount(groups).astype(float)
    pairs = (np.triu(np.outer(sizes, sizes), 1) + np.diag(sizes * (sizes - 1) / 2)).ravel()
    family = np.arange(len(pairs))
    small = (pairs > 0) & (pairs < np.count_nonzero(pairs))
    if 0 < pairs[small].sum() < FEWEST_PAIRS:
        small[np.argmin(np.where(small | (pairs == 0), np.inf, pairs))] = True
    family[small] = np.argmax(small)
    return family


def merge_tallies(tallies: list[Tally]) -> Tally:
    if len(tallies) == 1:
        return tallies[0][0].astype(float), tallies[0][1]
    values, positions = np.unique(np.concatenate([own for own, _ in tallies]), return_inverse=True)
    counts = np.bincount(positions, np.concatenate([counts for _, counts in tallies]))
    return values.astype(float), counts


class Discoveries:
    """Corrects within each pair of groups. `groups` gives each variable's, as a number from 0."""

    def __init__(self, groups: np.ndarray, by_family: dict[int, Tally], pooled: bool) -> None:
        """`by_family` tallies the p-values, by the number from `families_of`."""
        self._groups = 0 * groups if pooled else groups
        self._family = join_small_families(self._groups)
        tallies: dict[int, list[Tally]] = defaultdict(list)
        for family, tally in by_family.items():
            tallies[0 if pooled else int(self._family[family])].append(tally)
        self._tables = {}
        for family, own in tallies.items():
            values, counts = merge_tallies(own)
            adjusted = values + np.log10(counts.sum() / np.cumsum(counts))
            self._tables[family] = values, from_log10(np.minimum.accumulate(adjusted[::-1])[::-1])

    def q_values(self, block: dict[str, np.ndarray]) -> np.ndarray:
        q = np.full(len(block["i"]), np.nan)
        for family, members in self._families(block):
            values, adjusted = self._tables[family]
            # In rising order, the search stays in the CPU's cache.
            rising = np.flatnonzero(members)[np.argsort(block["log10_p"][members])]
            # A pair that is estimated anew may differ from its tallied value in the last digits.
            place = np.searchsorted(values, block["log10_p"][rising] * (1 + 1e-11) - 1e-14)
            q[rising] = adjusted[np.minimum(place, len(values) - 1)]
        return q

    def _families(self, block: dict[str, np.ndarray]) -> Iterator[tuple[int, np.ndarray]]:
        """Each family of tests in the block, with a mask of its pairs that have a p-value."""
        tested = ~np.isnan(block["log10_p"])
        if not self._groups.any():
            yield from [(0, tested)] if tested.any() else []
            return
        families = self._family[families_of(block, self._groups)]
        for family in np.flatnonzero(np.bincount(families[tested])):
            yield int(family), tested & (families == family)
