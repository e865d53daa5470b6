"""Synthetic data against a frozen run of the authors' R package, so that any clone can check."""

import pandas as pd
from conftest import ROOT

import copulanet

FROZEN = ROOT / "tests/data/heterocop"


def test_every_pair_agrees_with_heterocop():
    frame = pd.read_csv(FROZEN / "heterocop-input.tsv", sep="\t")
    expected = pd.read_csv(FROZEN / "heterocop-rho.tsv", sep="\t", index_col=0)
    types = ["continuous"] * 5 + ["discrete"] * 10
    fit = copulanet.estimate(frame, types=types, margins="heterocop")
    pd.testing.assert_frame_equal(fit.rho, expected, check_names=False, rtol=0, atol=1e-4)
