"""The tables that are timed."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import copulanet
from benchmarks import ROOT

SAMPLES = 250
# RNA counts, proteins and mutations in the paper's table.
LAYERS = (108, 108, 62)


@dataclass(frozen=True)
class Workload:
    name: str
    frame: pd.DataFrame
    types: list[str]

    @property
    def pairs(self) -> int:
        return len(self.types) * (len(self.types) - 1) // 2

    def estimate(self, threads: int = 1, **options: Any) -> pd.DataFrame:
        return copulanet.estimate(self.frame, self.types, threads=threads, **options).rho

    def sample_pairs(self, count: int) -> np.ndarray:
        """Column positions of random pairs, for programs too slow to run on them all."""
        pairs = np.transpose(np.triu_indices(len(self.types), 1))
        return np.random.default_rng(0).permutation(pairs)[:count]


def case_study() -> Workload:
    """The paper's table, or a synthetic one of its shape, named as such."""
    paths = [ROOT / "resources/paper/data.csv"]
    if folder := os.environ.get("COPULANET_REFERENCE_DATA"):
        paths.insert(0, Path(folder) / "brca/data.csv")
    for path in paths:
        if path.exists():
            frame = pd.read_csv(path, sep=";", decimal=",", index_col=0).astype(float)
            return Workload("the paper's table", frame, _types(LAYERS))
    return synthetic(LAYERS, "SYNTHETIC (the paper's table was not found)")


def expressed_genes(every: int) -> Workload | None:
    """A share of the glioblastoma genes with a median count of at least 10."""
    counts = _reference_counts("gbm/rna_counts.tsv.gz")
    if counts is None:
        return None
    frame = counts.loc[:, counts.median() >= 10].iloc[:, ::every]
    # Scaling by depth and rounding keeps the ties of counts.
    depth = counts.sum(axis=1)
    frame = frame.div(depth / depth.mean(), axis=0).round()
    return Workload("gbm genes", frame, ["discrete"] * frame.shape[1])


def single_cells(every: int) -> tuple[Workload, pd.DataFrame] | None:
    """A share of the genes of 3,774 blood cells, and each cell's log depth."""
    counts = _reference_counts("pbmc/counts.tsv.gz")
    if counts is None:
        return None
    frame, depth = counts.iloc[:, ::every], np.log(counts.sum(axis=1)).to_frame("depth")
    return Workload("pbmc genes", frame, ["discrete"] * frame.shape[1]), depth


def _reference_counts(name: str) -> pd.DataFrame | None:
    folder = os.environ.get("COPULANET_REFERENCE_DATA")
    path = Path(folder or "", name)
    if not (folder and path.exists()):
        return None
    return pd.read_csv(path, sep="\t", index_col=0).T.astype(float)


def synthetic(layers: tuple[int, ...], name: str = "synthetic", samples: int = SAMPLES) -> Workload:
    """Counts, continuous values and rare mutations, mostly with weak correlations."""
    rng = np.random.default_rng(1)
    loadings = rng.normal(0, 0.35, (5, sum(layers)))
    latent = rng.standard_normal((samples, 5)) @ loadings
    latent = stats.zscore(latent + rng.standard_normal(latent.shape))
    rna, protein, liability = np.split(latent, np.cumsum(layers)[:2], axis=1)
    carriers = (1 + rng.geometric(0.45, layers[2])) * samples // SAMPLES
    mutation = stats.rankdata(-liability, axis=0) <= carriers
    return Workload(name, _frame(np.hstack([_counts(rna), protein, mutation])), _types(layers))


def correlated_counts(variables: int, rho: float) -> Workload:
    rng = np.random.default_rng(2)
    common, own = rng.standard_normal((SAMPLES, 1)), rng.standard_normal((SAMPLES, variables))
    counts = _counts(np.sqrt(rho) * common + np.sqrt(1 - rho) * own)
    return Workload(f"counts at rho = {rho}", _frame(counts), ["discrete"] * variables)


def _counts(latent: np.ndarray) -> np.ndarray:
    """Negative binomial, with means from a few reads (many ties) to thousands (hardly any)."""
    means = np.geomspace(5, 5000, latent.shape[1])
    return stats.nbinom.ppf(stats.norm.cdf(latent), 3, 3 / (3 + means))


def _frame(values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(values).add_prefix("v")


def _types(layers: tuple[int, ...]) -> list[str]:
    return np.repeat(["discrete", "continuous", "discrete"], layers).tolist()
