"""Do the p-values, intervals and q-values keep their promises?"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd
from scipy import stats

from copulanet.analysis.estimate import estimate
from copulanet.dataset import Dataset
from copulanet.network.fit import Fit
from copulanet.paper.studies.design import MARGINALS, MATRICES, generator, is_discrete, model
from copulanet.paper.studies.multivariate import replicate_values
from copulanet.simulation import block_matrix, draw, latent_factor

Rows = Iterator[dict[str, object]]

# For each level of a test, the largest share of true nulls that may be rejected.
NULL_LIMITS = {0.05: 0.06, 0.001: 0.002}
COVERAGE_LIMITS = (0.92, 0.98)
NOMINAL_FDR = 0.05
SMALL_SAMPLE = 20
# A permuted table has hundreds of pairs of each kind, so few replicates need one.
REPLICATES_A_PERMUTATION = 10
# A Poisson count with this mean, and this negative binomial, are each 90% zeros.
SPARSE_KINDS = {
    "rare binary": stats.bernoulli(0.012),
    "binary, 10%": stats.bernoulli(0.1),
    "low count, 90% zeros": stats.poisson(-np.log(0.9)),
    "wide count, 90% zeros": stats.nbinom(np.log(0.9) / np.log(0.01), 0.01),
}
COVERAGE_KINDS = {
    "continuous": MARGINALS["Normal"],
    "high count": stats.nbinom(5, 0.05),
    "low count": MARGINALS["NB"],
    "binary": MARGINALS["Bernoulli"],
    "rare binary": stats.bernoulli(0.02),
}
COVERAGE_RHOS, COVERAGE_SIZES = (0.0, 0.3, 0.6, 0.8), (100, 250)
DISCOVERY_MATRICES = [name for name, (d, sparsity, _) in MATRICES.items() if sparsity and d == 30]
DISCOVERY_SIZES = (20, 50, 100, 500)


def _fit(values: np.ndarray, layers: list[str], discrete: np.ndarray, margins: str) -> Fit:
    ids = [f"{layer}:{position}" for position, layer in enumerate(layers)]
    types = np.where(discrete, "discrete", "continuous")
    return estimate(pd.DataFrame(values.T, columns=ids), list(types), margins, threads=1)


def _rejections(fit: Fit, scenario: str) -> Rows:
    codes, layers = pd.factorize(fit.variables["layer"])
    (block,) = fit.blocks("log10_p")
    for a, b in combinations_with_replacement(range(len(layers)), 2):
        exponents = block["log10_p"][(codes[block["i"]] == a) & (codes[block["j"]] == b)]
        for level in NULL_LIMITS:
            yield {
                "scenario": scenario,
                "margins": fit.margins,
                "pair": f"{layers[a]} × {layers[b]}",
                "level": level,
                "tests": int(np.sum(~np.isnan(exponents))),
                "rejected": int(np.sum(exponents < np.log10(level))),
            }


def replicate_permuted(dataset: Dataset, seed: int, replicate: int) -> Rows:
    """The dataset with each column permuted on its own: whole, and cut to a small sample."""
    if replicate % REPLICATES_A_PERMUTATION:
        return
    values = generator(seed, "permuted", replicate).permuted(dataset.values.to_numpy().T, axis=1)
    layers, discrete = list(dataset.variables["layer"]), dataset.variables["type"] == "discrete"
    for n, margins in product((values.shape[1], SMALL_SAMPLE), ("calibrated", "heterocop")):
        yield from _rejections(_fit(values[:, :n], layers, discrete, margins), f"permuted, n = {n}")


def replicate_sparse(seed: int, replicate: int) -> Rows:
    """Independent variables that are mostly zeros."""
    layers = [kind for kind in SPARSE_KINDS for _ in range(15)]
    marginals = [SPARSE_KINDS[kind] for kind in layers]
    for n in 250, SMALL_SAMPLE:
        values = draw(np.eye(len(layers)), marginals, n, generator(seed, "sparse", n, replicate))
        fit = _fit(values, layers, is_discrete(marginals), "calibrated")
        yield from _rejections(fit, f"sparse, n = {n}")


def replicate_coverage(seed: int, replicate: int) -> Rows:
    layers = [kind for kind in COVERAGE_KINDS for _ in range(2)]
    marginals = [COVERAGE_KINDS[kind] for kind in layers]
    pairs = [
        f"{layers[i]} × {layers[j]}" for i, j in zip(*np.triu_indices(len(layers), 1), strict=True)
    ]
    for rho, n in product(COVERAGE_RHOS, COVERAGE_SIZES):
        factor = latent_factor(block_matrix([len(layers)], [rho]))
        values = draw(factor, marginals, n, generator(seed, "coverage", rho, n, replicate))
        edges = _fit(values, layers, is_discrete(marginals), "calibrated").edges()
        for pair, low, high in zip(pairs, edges["ci_low"], edges["ci_high"], strict=True):
            if not np.isnan(low):
                yield {"pair": pair, "rho": rho, "n": n, "covered": bool(low <= rho <= high)}


def replicate_discoveries(seed: int, replicate: int) -> Rows:
    """Ours and Spearman's test, both corrected within each pair of layers."""
    for name, n in product(DISCOVERY_MATRICES, DISCOVERY_SIZES):
        source, values = model(name, seed), replicate_values(seed, name, n, replicate)
        layers = np.array([marginal.dist.name for marginal in source.marginals])
        edges = _fit(values, list(layers), is_discrete(source.marginals), "calibrated").edges()
        i, j = np.triu_indices(len(layers), 1)
        # The two-sided tail of Student's t, as in scipy.stats.spearmanr.
        spearman = pd.Series(stats.beta.sf(edges["spearman"] ** 2, 0.5, n / 2 - 1)).fillna(1)
        families = pd.Series(layers[i]) + " × " + layers[j]
        q_values = {
            "copula": edges["q_value"],
            "copula, pooled": stats.false_discovery_control(edges["p_value"].fillna(1)),
            "spearman": spearman.groupby(families).transform(stats.false_discovery_control),
        }
        real = source.correlation[i, j] != 0
        for test, q in q_values.items():
            found = pd.Series(q) <= NOMINAL_FDR
            false = (found & ~real).groupby(families).sum()
            by_family = found.groupby(families).sum()
            yield {
                "matrix": name,
                "n": n,
                "test": test,
                "fdr": (false / by_family.clip(lower=1)).mean(),
                "fdr_overall": false.sum() / max(by_family.sum(), 1),
                "power": found[real].mean(),
            }


def summarise_nulls(rows: pd.DataFrame) -> pd.DataFrame:
    keys = ["scenario", "margins", "pair", "level"]
    table = rows.groupby(keys, sort=False)[["tests", "rejected"]].sum().reset_index()
    table["share"] = table["rejected"] / table["tests"].clip(lower=1)
    table["limit"] = table["level"].map(NULL_LIMITS)
    return table.assign(holds=table["share"] <= table["limit"])


def summarise_coverage(rows: pd.DataFrame) -> pd.DataFrame:
    covered = rows.groupby(["pair", "n", "rho"], sort=False)["covered"]
    table = covered.agg(intervals="size", coverage="mean").reset_index()
    return table.assign(holds=table["coverage"].between(*COVERAGE_LIMITS))


def summarise_discoveries(rows: pd.DataFrame) -> pd.DataFrame:
    """`fdr` is the rate within a pair of layers, and `fdr_overall` that of all six together."""
    groups = rows.groupby(["matrix", "n", "test"], sort=False)
    table = groups[["fdr", "fdr_overall", "power"]].mean()
    table["fdr_overall_se"] = groups["fdr_overall"].sem()
    return table.reset_index().assign(
        holds=lambda own: own["fdr"] <= NOMINAL_FDR,
        holds_overall=lambda own: own["fdr_overall"] <= NOMINAL_FDR,
    )
