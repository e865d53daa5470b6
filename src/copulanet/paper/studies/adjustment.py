"""Simulated confounding: does the adjusted estimate keep its promises?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special, stats

from copulanet.analysis.estimate import estimate

KINDS = ("continuous", "count", "sparse count", "binary")
RHOS = (0.0, 0.3, 0.6, 0.8)
LEVELS = (0.05, 0.001)


def observe(latent: np.ndarray, kind: str) -> np.ndarray:
    """Push latent values of about unit variance through a margin."""
    if kind == "continuous":
        return np.exp(latent)
    chance = special.ndtr(np.clip(latent, -7, 7))
    if kind in ("count", "sparse count"):
        return stats.nbinom.ppf(chance, 2, 2 / (2 + (30 if kind == "count" else 0.7)))
    return (chance > (0.7 if kind == "binary" else 0.97)).astype(float)


def confounded_pairs(random: np.random.Generator, rho: float, n: int = 250) -> pd.DataFrame:
    """Every kind of pair, with a covariate that carries half of each latent variance."""
    covariate, first, noise = random.normal(size=(3, n))
    residuals = {"x": first, "y": rho * first + np.sqrt(1 - rho**2) * noise}
    frame = {
        f"{side}:{kind}": observe((covariate + residual) / np.sqrt(2), kind)
        for side, residual in residuals.items()
        for kind in KINDS
    }
    edges = estimate(frame, threads=1, covariates=covariate[:, None]).edges()
    edges = edges[edges["source"].str.startswith("x") & edges["target"].str.startswith("y")]
    kinds = [edges[end].str[2:] for end in ("source", "target")]
    covered = (edges["ci_low"] <= rho) & (rho <= edges["ci_high"])
    pair = np.where(kinds[0] < kinds[1], kinds[0] + " × " + kinds[1], kinds[1] + " × " + kinds[0])
    return pd.DataFrame({"pair": pair, "rho": rho, "error": edges["rho"] - rho, "covered": covered})


def null_scenarios(random: np.random.Generator) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Variables that are independent given the covariates, and the covariates."""

    def layers(shifts: np.ndarray, kinds: tuple[str, ...]) -> pd.DataFrame:
        latent = (shifts + random.normal(size=shifts.shape)) / np.sqrt(2)
        own = [kinds[k % len(kinds)] for k in range(latent.shape[1])]
        return pd.DataFrame({f"{o}:{k}": observe(latent[:, k], o) for k, o in enumerate(own)})

    batch = np.arange(100) % 10
    sheet = pd.DataFrame({"batch": pd.Categorical(batch)})
    yield "ten batches, n = 100", layers(random.normal(size=(10, 40))[batch], KINDS), sheet
    sheet = pd.DataFrame({"covariate": random.normal(size=250)})
    shifts = np.tile(sheet.to_numpy(), 30)
    yield "rare mutations, n = 250", layers(shifts, ("rare", "count", "sparse count")), sheet
    for n, spread, mean in (2000, 0.6, 0.3), (300, 1.0, 0.3), (300, 1.0, 2.0):
        sheet = pd.DataFrame({"count:depth": random.normal(0, spread, n)})
        counts = random.negative_binomial(5, 5 / (5 + mean * np.exp(sheet.to_numpy())), (n, 30))
        name = f"counts of mean {mean:g}, SD of log depth {spread:g}, n = {n:,}"
        yield name, pd.DataFrame(counts).add_prefix("count:"), sheet


def false_positives(frame: pd.DataFrame, covariates: pd.DataFrame) -> pd.DataFrame:
    """By kind of pair: how many were tested, and how many fell under each of LEVELS."""
    fit = estimate(frame, threads=1, covariates=covariates)
    layers, parts = fit.variables["layer"].to_numpy(), []
    for block in fit.blocks("log10_p"):
        first, second = np.sort([layers[block["i"]], layers[block["j"]]], axis=0)
        under = {f"under_{level:g}": block["log10_p"] < np.log10(level) for level in LEVELS}
        tested = ~np.isnan(block["log10_p"])
        parts.append(pd.DataFrame({"pair": first + " × " + second, "pairs": tested, **under}))
    return pd.concat(parts).groupby("pair", as_index=False).sum()


def replicate_confounded(seed: int, replicate: int) -> Iterator[dict[str, object]]:
    random = np.random.default_rng([seed, *b"confounded", replicate])
    for rho in RHOS:
        yield from confounded_pairs(random, rho).to_dict("records")


def replicate_conditional(seed: int, replicate: int) -> Iterator[dict[str, object]]:
    random = np.random.default_rng([seed, *b"conditional", replicate])
    for name, *data in null_scenarios(random):
        yield from false_positives(*data).assign(scenario=name).to_dict("records")


def summarise_confounded(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(["pair", "rho"], as_index=False)
    return groups.agg(bias=("error", "mean"), coverage=("covered", "mean"))


def summarise_conditional(rows: pd.DataFrame) -> pd.DataFrame:
    columns = [f"under_{level:g}" for level in LEVELS]
    table = rows.groupby(["scenario", "pair"])[["pairs", *columns]].sum()
    table[columns] = table[columns].div(table["pairs"], axis=0)
    return table.reset_index()
