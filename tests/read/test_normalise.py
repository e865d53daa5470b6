import numpy as np
import pandas as pd
import pytest

from copulanet.errors import InputError
from copulanet.read.normalise import round_counts, size_factors


def test_size_factors_equal_deseq2(reference_data):
    counts = pd.read_csv(reference_data("pickrell/counts.tsv.gz"), sep="\t", index_col=0).T
    table = pd.read_csv(reference_data("pickrell/deseq2_size_factors.tsv"), sep="\t", index_col=0)
    np.testing.assert_allclose(
        size_factors(counts)[table.index], table.iloc[:, 0], atol=1e-8, rtol=0
    )


def test_a_missing_count_costs_only_its_gene():
    counts = pd.DataFrame([[1, 3, np.nan], [4, 12, 5]])
    np.testing.assert_allclose(size_factors(counts), [0.5, 2])


def test_every_gene_with_a_zero_needs_poscounts():
    counts = pd.DataFrame([[0, 8, 8], [1, 0, 1], [1, 1, 0]])
    with pytest.raises(InputError, match="poscounts"):
        size_factors(counts)
    # The genes' geometric means are 1, 2 and 2, so the medians are 4, 1/√2 and 1/√2.
    expected = np.array([4, 0.5**0.5, 0.5**0.5]) / 2 ** (1 / 3)
    np.testing.assert_allclose(size_factors(counts, "poscounts"), expected)


def test_rounding_up_ignores_float_noise():
    assert round_counts(pd.DataFrame([100 + 1e-13, 100.01]), "up")[0].tolist() == [100, 101]
