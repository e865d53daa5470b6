"""How often each p-value occurs in each pair of layers, which is all that q-values need."""

from collections import defaultdict

import numpy as np

from copulanet.estimator.discoveries import MOST_GROUPS, Tally, merge_tallies


class PValues:
    """A summary; see `store.summaries`."""

    name, reads = "p_values", ("log10_p",)

    def __init__(self, layers: np.ndarray) -> None:
        self.layers = layers if layers.max() < MOST_GROUPS else 0 * layers
        self._parts: dict[int, list[Tally]] = defaultdict(list)

    def add(self, rows: slice, columns: slice, kinds: object, log10_p: np.ndarray) -> None:
        if rows == columns:
            log10_p = np.where(np.tri(len(log10_p), dtype=bool), np.nan, log10_p)
        first, second, count = self.layers[rows], self.layers[columns], self.layers.max() + 1
        for a in np.unique(first):
            for b in np.unique(second):
                own = log10_p[first == a].compress(second == b, axis=1)
                values, counts = np.unique(own, return_counts=True)
                tested = ~np.isnan(values)
                self._add(min(a, b) * count + max(a, b), values[tested], counts[tested])

    def _add(self, family: int, values: np.ndarray, counts: np.ndarray) -> None:
        own = self._parts[int(family)]
        own.append((values, counts))
        if sum(len(values) for values, _ in own) > 3 * len(own[0][0]):
            own[:] = [merge_tallies(own)]

    def tallies(self) -> dict[int, Tally]:
        """By the family's number, as `families_of` gives it."""
        return {family: merge_tallies(own) for family, own in sorted(self._parts.items())}

    def arrays(self) -> dict[str, np.ndarray]:
        return {str(family): np.array(tally, float) for family, tally in self.tallies().items()}

    def merge(self, arrays: dict[str, np.ndarray]) -> None:
        for family, tally in arrays.items():
            self._add(int(family), *tally)
