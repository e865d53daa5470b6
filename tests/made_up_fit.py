"""A stand-in for a fit, whose coefficients a test chooses."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from copulanet import Dataset
from copulanet.network.comparison import compare
from copulanet.network.survey import survey_of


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
        self.pairs = pd.DataFrame({"i": i, "j": j, "log10_p": -1.0, "n": 9, "status": 0})
        for name in ("rho", "spearman", "kendall"):
            # Two decimals put every value on a limit between bins, and make ties.
            values = random.integers(-100, 101, len(i)) / 100
            self.pairs[name] = np.where(random.random(len(i)) < missing, np.nan, values)
        self.dataset = Dataset(pd.DataFrame(columns=names), self.variables, synthetic)
        self.threads, self._summaries = 1, {}
        self._source = SimpleNamespace(
            compact=False,
            ids=names,
            floor=None,
            side=block,
            read=self._read,
            read_summary=lambda name: None,
        )

    def _read(self, names, rows, columns):
        matrices = np.zeros((len(names), len(self.variables), len(self.variables)))
        matrices[:, self.pairs["i"], self.pairs["j"]] = self.pairs[list(names)].to_numpy().T
        return dict(zip(names, matrices[:, rows, columns], strict=True))


def compared(fit, thresholds, hub_threshold, hub_degree):
    survey = survey_of(fit, thresholds=thresholds, hub_threshold=hub_threshold)
    return compare(fit, survey, thresholds, hub_degree)
