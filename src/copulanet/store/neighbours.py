"""Each variable's nearest partners."""

import numpy as np

from copulanet.estimator.kernels.jit import entry, inlined

# A variable keeps this many partners in each layer, so that no layer crowds out another.
PARTNERS_A_LAYER = 100
# With many layers the quota shrinks to keep the total. With very many, they count as one.
MOST_PARTNERS, MOST_LAYERS = 500, 50
# A negative partner ranks as a positive one with this share of its evidence.
NEGATIVE_SHARE = 0.25
# Stored p-values are rounded; |rho| orders those that are equal.
TIE_BREAK = 1e-3
# log10_p keeps its precision, as q-values are looked up by it.
SLOT = np.dtype([("key", "f4"), ("partner", "i4"), ("rho", "f4"), ("log10_p", "f8")])


class Neighbours:
    """Each variable's nearest partners in each layer, among the pairs seen so far.

    Nearness is evidence, since a rare mutation has many unsupported estimates at ±1. The result
    does not depend on the order of the tiles, or on how they are shared out before `merge`.
    It is a summary; see `store.summaries`.
    """

    name, reads = "neighbours", ("rho", "log10_p")

    def __init__(self, layers: np.ndarray) -> None:
        self.layers = layers if layers.max() < MOST_LAYERS else 0 * layers
        sizes = np.bincount(self.layers)
        quotas = np.minimum(sizes, min(PARTNERS_A_LAYER, MOST_PARTNERS // len(sizes)))
        self._starts = np.append(0, np.cumsum(quotas))
        # A heap for each variable and layer, with its weakest partner first. A key of 0 is empty.
        self.slots = np.zeros((len(layers), self._starts[-1]), SLOT)
        self._floors = np.zeros((len(sizes), len(layers)), np.float32)

    def add(
        self, rows: slice, columns: slice, kinds: object, rho: np.ndarray, log10_p: np.ndarray
    ) -> None:
        """Take in a tile's cells above the diagonal. Give each tile once."""
        tile = (np.ascontiguousarray(part, np.float64) for part in (rho, log10_p))
        state = self.slots, self._floors, self._starts, self.layers
        _add_tile(*state, rows.start, columns.start, *tile)

    def merge(self, arrays: dict[str, np.ndarray]) -> None:
        """Take in the result of other tiles."""
        _add_slots(self.slots, self._floors, self._starts, self.layers, arrays["slots"])

    def arrays(self) -> dict[str, np.ndarray]:
        return {"slots": self.slots}

    def pairs(self) -> dict[str, np.ndarray]:
        """For each partner `j` of each variable `i`: rho, log10_p, and `rank` in j's layer."""
        rank = np.empty(self.slots.shape, np.int16)
        for start, stop in zip(self._starts[:-1], self._starts[1:], strict=True):
            own = self.slots[:, start:stop]
            order = np.lexsort((own["partner"], -own["key"]))
            np.put_along_axis(rank[:, start:stop], order, np.arange(1, stop - start + 1), axis=1)
        filled = self.slots["key"] > 0
        return {
            "i": np.repeat(np.arange(len(filled), dtype=np.int32), filled.sum(axis=1)),
            "j": self.slots["partner"][filled],
            "rank": rank[filled],
            **{name: self.slots[name][filled] for name in ("rho", "log10_p")},
        }


@entry
def _add_tile(
    slots: np.ndarray,
    floors: np.ndarray,
    starts: np.ndarray,
    layers: np.ndarray,
    top: int,
    left: int,
    rho: np.ndarray,
    log10_p: np.ndarray,
) -> None:
    for row in range(rho.shape[0]):
        i = top + row
        for column in range(max(i + 1 - left, 0), rho.shape[1]):
            j, r, p = left + column, rho[row, column], log10_p[row, column]
            key = np.float32((TIE_BREAK * abs(r) - p) * (1.0 if r > 0 else NEGATIVE_SHARE))
            # A pair with no estimate has a key of NaN, and fails both.
            if key >= floors[layers[j], i]:
                _offer(slots, floors, starts, layers[j], i, j, key, r, p)
            if key >= floors[layers[i], j]:
                _offer(slots, floors, starts, layers[i], j, i, key, r, p)


@entry
def _add_slots(
    slots: np.ndarray, floors: np.ndarray, starts: np.ndarray, layers: np.ndarray, other: np.ndarray
) -> None:
    for i in range(other.shape[0]):
        for place in range(other.shape[1]):
            new = other[i, place]
            j = new["partner"]
            _offer(slots, floors, starts, layers[j], i, j, new["key"], new["rho"], new["log10_p"])


@inlined
def _weaker(key: float, partner: int, other_key: float, other_partner: int) -> bool:
    return key < other_key or (key == other_key and partner > other_partner)


@inlined
def _offer(
    slots: np.ndarray,
    floors: np.ndarray,
    starts: np.ndarray,
    layer: int,
    i: int,
    j: int,
    key: float,
    rho: float,
    log10_p: float,
) -> None:
    """Let j replace i's weakest partner in the layer, if it is stronger."""
    heap = slots[i, starts[layer] : starts[layer + 1]]
    if not _weaker(heap[0]["key"], heap[0]["partner"], key, j):
        return
    place = 0
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        if child + 1 < len(heap):
            first, second = heap[child], heap[child + 1]
            child += _weaker(second["key"], second["partner"], first["key"], first["partner"])
        if not _weaker(heap[child]["key"], heap[child]["partner"], key, j):
            break
        heap[place] = heap[child]
        place = child
    slot = heap[place]
    slot["key"], slot["partner"], slot["rho"], slot["log10_p"] = key, j, rho, log10_p
    floors[layer, i] = heap[0]["key"]
