"""With calibrated margins, two ordinal variables give R's two-step polychoric correlation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import copulanet

FROZEN = pd.read_csv(Path(__file__).parents[1] / "data/polychoric.tsv", sep="\t", comment="#")
# The default of R's optimise(), at which polychor() stops.
POLYCHOR_TOLERANCE = np.finfo(float).eps ** 0.25


@pytest.mark.parametrize("case", list(FROZEN.itertuples()), ids=lambda case: str(case.Index))
def test_polychoric_correlation(case):
    table = np.array(case.counts.split(), int).reshape(case.rows, -1)
    cells = np.indices(table.shape).reshape(2, -1)
    frame = pd.DataFrame(np.repeat(cells, table.ravel(), axis=1).T, columns=["x", "y"])
    rho = copulanet.estimate(frame).rho.loc["x", "y"]
    assert rho == pytest.approx(case.polychor, abs=POLYCHOR_TOLERANCE)
    assert rho == pytest.approx(case.refined, abs=1e-6)
