"""Each variable's edges: their number (`degree`) and their sum of |rho| (`strength`)."""

from collections.abc import Iterable

import numpy as np

from copulanet.store.pairs import Block


def count_degrees(edges: Iterable[Block], variables: int) -> dict[str, np.ndarray]:
    degree, strength = np.zeros(variables, np.int64), np.zeros(variables)
    for block in edges:
        for end in block["i"], block["j"]:
            degree += np.bincount(end, minlength=variables)
            strength += np.bincount(end, np.abs(block["rho"]), variables)
    return {"degree": degree, "strength": strength}
