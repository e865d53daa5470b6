"""Whether modules hold together in each group of samples, and whether their scores differ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import scipy
from scipy import sparse, special

from copulanet.network.partition import members_of
from copulanet.network.scores import eigengene
from copulanet.network.traits import corrected

ALL_SAMPLES = "all samples"
DRAWS = 200
# A module is preserved where it keeps this share of the cohesion that it has, beyond chance, at
# its best; or where it was found.
PRESERVED_SHARE = 0.5
COLUMNS = (
    "found_in",
    "module",
    "size",
    "group",
    "cohesion",
    "chance",
    "z",
    "p_value",
    "q_value",
    "verdict",
    "mean_score",
    "score_p_value",
    "score_q_value",
)


def _cohesion(scores: np.ndarray, weights: sparse.csr_array) -> np.ndarray:
    """The mean correlation of each module's members. `scores` has rows of length 1, or of 0."""
    sizes = np.diff(weights.indptr)
    own = abs(weights) @ np.einsum("vs,vs->v", scores, scores)
    return (np.sum((weights @ scores) ** 2, axis=1) - own) / np.maximum(sizes * (sizes - 1), 1)


def _against_chance(
    scores: np.ndarray, weights: sparse.csr_array, layers: np.ndarray, seed: int
) -> dict[str, np.ndarray]:
    """Chance is as many variables of the same layers, with the members' signs."""
    rng, scores = np.random.default_rng(seed), np.nan_to_num(scores)
    scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-12)
    sizes, by_layer = np.diff(weights.indptr), np.argsort(layers, kind="stable")
    # Most of its layers' variables cannot be drawn without drawing the module; signs can.
    share = (
        abs(weights)
        @ (1 / np.bincount(layers)[layers])
        / np.maximum((abs(weights) @ np.eye(layers.max() + 1)[layers] > 0).sum(axis=1), 1)
    )
    crowded, stand_in, draws = np.repeat(share > 0.5, sizes), np.empty_like(by_layer), []
    for _ in range(DRAWS):
        stand_in[by_layer] = np.lexsort((rng.random(len(layers)), layers))
        signs = np.where(crowded, rng.choice([-1, 1], len(crowded)), weights.data)
        drawn = (signs.astype(scores.dtype), stand_in[weights.indices], weights.indptr)
        draws.append(_cohesion(scores, sparse.csr_array(drawn, weights.shape)))
    cohesion, chance = _cohesion(scores, weights), np.mean(draws, axis=0)
    z = (cohesion - chance) / np.maximum(np.std(draws, axis=0), 1e-6)
    # Cohesion is a quadratic form, and none has a longer tail than one square's.
    p = special.chdtrc(1, np.maximum(1 + np.sqrt(2) * z, 0))
    return {"cohesion": cohesion, "chance": chance, "z": z, "p_value": p}


def _differs(by_group: list[np.ndarray]) -> float:
    """Kruskal and Wallis's p-value."""
    known = [own[~np.isnan(own)] for own in by_group if not np.isnan(own).all()]
    varies = len(known) > 1 and np.ptp(np.concatenate(known)) > 0
    return scipy.stats.kruskal(*known).pvalue if varies else np.nan


def preservation_table(
    label: np.ndarray,
    found_in: str,
    scores: Mapping[str, pd.DataFrame],
    layers: np.ndarray,
    max_q: float,
    seed: int,
) -> pd.DataFrame:
    """A row for each module and group. `scores` has the standard scores, variables × samples, of
    each group and of ALL_SAMPLES. `found_in` is one of those, or anything else."""
    if not label.any():
        return pd.DataFrame(columns=list(COLUMNS))
    pooled, members = scores[ALL_SAMPLES], list(members_of(label))
    home = scores.get(found_in, pooled).to_numpy()
    signs = np.concatenate([np.where(eigengene(home[own])[1] < 0, -1, 1) for own in members])
    sizes = np.array([len(own) for own in members])
    layout = signs.astype(np.float32), np.concatenate(members), np.append(0, np.cumsum(sizes))
    weights = sparse.csr_array(layout, (len(members), len(label)))
    summed = pd.DataFrame(
        [eigengene(pooled.to_numpy()[own])[0] for own in members], columns=pooled.columns
    )
    groups = {name: own for name, own in scores.items() if name != ALL_SAMPLES}
    by_group = [summed[own.columns].to_numpy() for own in groups.values()]
    differs = pd.Series([_differs([own[k] for own in by_group]) for k in range(len(members))])
    parts = []
    for (name, own), values in zip(groups.items(), by_group, strict=True):
        part = pd.DataFrame(_against_chance(own.to_numpy(), weights, layers, seed))
        part["p_value"] = part["p_value"].mask(np.full(len(part), name == found_in))
        parts.append(
            part.assign(
                module=1 + np.arange(len(members)),
                size=sizes,
                group=name,
                q_value=corrected(part["p_value"]),
                mean_score=pd.DataFrame(values).mean(axis=1),
                score_p_value=differs,
                score_q_value=corrected(differs),
            )
        )
    table = pd.concat(parts).sort_values("module", kind="stable", ignore_index=True)
    beyond, at_home = table["cohesion"] - table["chance"], table["group"] == found_in
    best = (beyond.where(at_home) if found_in in groups else beyond).groupby(table["module"])
    verdict = np.select(
        [at_home, ~(table["q_value"] <= max_q), beyond >= PRESERVED_SHARE * best.transform("max")],
        ["found here", "not preserved", "preserved"],
        "weakened",
    )
    return table.assign(found_in=found_in, verdict=verdict)[list(COLUMNS)]
