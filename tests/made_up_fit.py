"""A stand-in for a fit, whose coefficients and block size a test chooses."""

from types import SimpleNamespace

import numpy as np
import pandas as pd


class MadeUpFit:
    """`kinds` has a letter a variable: C, D or B. `pairs` may be edited before use."""

    def __init__(self, kinds, block=100, missing=0.0, synthetic=False):
        names = [f"v{position}" for position in range(len(kinds))]
        self.variables = pd.DataFrame(
            {
                "layer": list(kinds),
                "name": names,
                "type": ["continuous" if kind == "C" else "discrete" for kind in kinds],
                "levels": [2 if kind == "B" else 9 for kind in kinds],
            },
            index=pd.Index(names, name="id"),
        )
        random = np.random.default_rng(0)
        i, j = np.triu_indices(len(kinds), 1)
        self.pairs = pd.DataFrame({"i": i, "j": j})
        for name in ("rho", "spearman", "kendall"):
            # Two decimals put every value on a limit between bins, and make ties.
            values = random.integers(-100, 101, len(i)) / 100
            self.pairs[name] = np.where(random.random(len(i)) < missing, np.nan, values)
        self.block = block
        self.passes = 0
        self.dataset = SimpleNamespace(synthetic=synthetic, adjusted_for=[])

    def blocks(self, *names):
        self.passes += 1
        for start in range(0, len(self.pairs), self.block):
            rows = self.pairs.iloc[start : start + self.block]
            yield {name: rows[name].to_numpy() for name in ("i", "j", *names)}
