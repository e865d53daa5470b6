import numpy as np
import pandas as pd

import copulanet
from copulanet.paper.contingency import (
    CELLS,
    EXCLUSIVE,
    IDENTICAL,
    NESTED,
    contingency_tables,
    extreme_pairs,
)


def test_tables_of_exclusive_identical_and_nested_pairs():
    carriers = {"a": [0, 1], "twin": [0, 1], "common": [0, 1, 2, 3], "apart": [4, 5, 6]}
    frame = pd.DataFrame({name: np.isin(range(20), at) * 1.0 for name, at in carriers.items()})
    frame.loc[19, "apart"] = np.nan
    frame["count"] = range(20)
    tables = contingency_tables(extreme_pairs(copulanet.estimate(frame, ["discrete"] * 5)))
    assert tables[["table", "pairs", *CELLS]].to_numpy().tolist() == [
        [EXCLUSIVE, 3, 40, 9, 8, 0],
        [IDENTICAL, 1, 18, 0, 0, 2],
        [NESTED, 1, 16, 2, 0, 2],
        [NESTED, 1, 16, 2, 0, 2],
    ]


def test_no_binary_variables():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)), columns=["a", "b"])
    tables = contingency_tables(extreme_pairs(copulanet.estimate(frame)))
    assert tables[["pairs", *CELLS]].to_numpy().tolist() == [[0] * 5]
