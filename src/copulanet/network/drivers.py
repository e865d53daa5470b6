"""What drives each layer besides its variables' own links, and which samples are outliers."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from scipy import linalg, special

from copulanet.dataset import Dataset
from copulanet.estimator.regression import near_one

# Sums of a layer's own variables, which the sheet holds as LAYER:KIND.
TOTALS = ("burden", "depth")
# A layer is judged on evenly spaced variables: fewer of them where there are many samples.
MOST_VALUES, FEWEST_JUDGED, MOST_JUDGED = 1_500_000, 200, 2_000
FEWEST_SAMPLES, FEWEST_FOR_TOTALS, FEWEST_FOR_OUTLIERS = 10, 10, 20
FEWEST_TELLING = 100
LEAST_SHARE, MAX_P, MOST_DRIVERS = 0.02, 0.01, 3
# With thousands of samples, as of single cells, a smaller share already makes edges.
LEAST_SHARE_FROM_SAMPLES, SMALLEST_LEAST_SHARE = 625, 0.005
# Of columns that explain nearly as much as each other, the likely batch is the one to name.
NEARLY = 0.8
TECHNICAL = re.compile("batch|study|plate|site|cent(re|er)|lane|(?<![a-z])(lab|run)(?!el)", re.I)
# Two numeric columns whose ranks agree this well are one cause on two scales.
SAME_CAUSE = 0.95
OUTLIER_RATIO, OUTLIER_DEVIATIONS = 2.0, 6.0
DRIVER_COLUMNS = ["layer", "column", "share", "p_value", "drives", "added_share", "goes_with"]
SAMPLE_COLUMNS = ["layer", "sample", "component_1", "component_2", "distance", "outlier"]


@dataclass(frozen=True)
class Checks:
    """docs/checks.md describes the tables. `explained` is by layer, for its two components."""

    drivers: pd.DataFrame
    samples: pd.DataFrame
    explained: dict[str, list[float]]


def check_layers(dataset: Dataset) -> Checks:
    nothing = pd.DataFrame(index=dataset.values.index)
    sheet = nothing if dataset.sheet is None else dataset.sheet
    covariates = nothing if dataset.covariates is None else dataset.covariates
    layers = dataset.variables.groupby("layer", sort=False).indices
    totals = {f"{layer}:{kind}": layer for layer in layers for kind in TOTALS}
    drivers, samples, explained = [], [], {}
    for layer, positions in layers.items():
        values = _judged_values(dataset.values, positions)
        present = values.notna().any(axis=1).to_numpy()
        values, adjusted = values[present], covariates[present]
        if len(values) < FEWEST_SAMPLES or values.shape[1] < 2:
            continue
        known = _extend(_constant(len(values)), adjusted, totals)
        scores = _without(_normal_scores(values), known)
        if len(values) - known.shape[1] < FEWEST_SAMPLES / 2 or np.abs(scores).max() < 1e-8:
            continue
        names = [name for name in sheet if totals.get(name, layer) == layer]
        columns = sheet.loc[present, [name for name in names if name not in covariates]]
        ties = (values == values.median()).sum().to_numpy()
        rows, all_known = _find_drivers(scores, ties, known, columns, adjusted, totals, len(layers))
        drivers += [{"layer": layer, **row} for row in rows]
        vectors, variances = _components(scores)
        leading = vectors[:, :2] * np.sqrt(variances[:2] / scores.shape[1])
        leading *= np.where(leading.max(axis=0) < -leading.min(axis=0), -1, 1)
        explained[str(layer)] = (variances[:2] / variances.sum()).tolist()
        distance, outlier = _find_outliers(_without(scores, all_known), ties, values)
        cells = layer, values.index, *leading.T, distance, outlier
        samples.append(pd.DataFrame(dict(zip(SAMPLE_COLUMNS, cells, strict=True))))
    return Checks(
        pd.DataFrame(drivers, columns=DRIVER_COLUMNS).astype({"drives": bool}),
        pd.concat(samples or [pd.DataFrame(columns=SAMPLE_COLUMNS)]).astype({"outlier": bool}),
        explained,
    )


def _judged_values(values: pd.DataFrame, positions: np.ndarray) -> pd.DataFrame:
    most = np.clip(MOST_VALUES // len(values), FEWEST_JUDGED, MOST_JUDGED)
    spaced = np.linspace(0, len(positions) - 1, min(most, len(positions))).round().astype(int)
    judged = values.iloc[:, positions[spaced]]
    return judged.loc[:, (judged.max() > judged.min()).to_numpy()]


def _normal_scores(values: pd.DataFrame) -> np.ndarray:
    """With mean 0 and variance 1, and 0 where a value is missing."""
    scores = special.ndtri(values.rank().to_numpy(float) / (values.count().to_numpy() + 1))
    return np.nan_to_num((scores - np.nanmean(scores, axis=0)) / np.nanstd(scores, axis=0))


def _constant(samples: int) -> np.ndarray:
    return np.full((samples, 1), samples**-0.5)


def _without(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return matrix - basis @ (basis.T @ matrix)


def _is_numeric(column: pd.Series) -> bool:
    return not isinstance(column.dtype, pd.CategoricalDtype)


def _directions(column: pd.Series, known: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what a column adds. A missing value counts as the mean."""
    if column.nunique() < 2:
        return known[:, :0]
    if _is_numeric(column):
        design = pd.DataFrame(near_one(column.to_frame().to_numpy(float)))
    else:
        design = pd.get_dummies(column.cat.remove_unused_categories(), dtype=float)
        design.loc[column.isna().to_numpy()] = np.nan
    matrix = ((design - design.mean()) / design.std()).fillna(0).to_numpy()
    vectors, lengths, _ = linalg.svd(_without(matrix, known), full_matrices=False)
    return vectors[:, lengths > 1e-6 * len(matrix) ** 0.5]


def _extend(known: np.ndarray, columns: pd.DataFrame, totals: dict[str, object]) -> np.ndarray:
    for name, column in columns.items():
        # A total acts on the latent scale, so its effect on tied scores is curved.
        for power in (1, 2, 3) if name in totals and _is_numeric(column) else (1,):
            term = column if power == 1 else (column - column.mean()) ** power
            known = np.hstack([known, _directions(term, known)])
    return known


def _components(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The samples' unit vectors and their sums of squares, largest first."""
    wide = scores.shape[1] >= len(scores)
    variances, vectors = linalg.eigh(scores @ scores.T if wide else scores.T @ scores)
    variances = np.maximum(variances, 1e-12 * variances[-1])
    if not wide:
        vectors = scores @ vectors / np.sqrt(variances)
    return vectors[:, ::-1], variances[::-1]


def _find_drivers(
    scores: np.ndarray,
    ties: np.ndarray,
    known: np.ndarray,
    columns: pd.DataFrame,
    adjusted: pd.DataFrame,
    totals: dict[str, object],
    layers: int,
) -> tuple[list[dict[str, object]], np.ndarray]:
    """A row a column, and the basis with the drivers in it. Each driver must add to the last."""
    tests = layers * columns.shape[1]
    first = _shares(scores, known, columns, tests)
    rows = {
        name: {"column": name, "share": share, "p_value": p, "drives": False, "goes_with": ""}
        for name, (share, p) in first.items()
    }
    left = [
        name
        for name in _notable(first, len(scores))
        if not _repeats(columns[name], adjusted)
        and (
            name not in totals or _is_common_factor(scores, ties, _directions(columns[name], known))
        )
    ]
    shares = first
    chosen: list[str] = []
    while left and len(chosen) < MOST_DRIVERS:
        best = _first_to_name({name: shares[name][0] for name in left}, columns, totals)
        chosen.append(best)
        rows[best] |= {"drives": True, "added_share": shares[best][0]}
        known = _extend(known, columns[[best]], totals)
        left.remove(best)
        shares = _shares(_without(scores, known), known, columns[left], tests)
        still = [
            name
            for name in _notable(shares, len(scores))
            if not _repeats(columns[name], columns[[best]])
        ]
        for name in set(left) - set(still):
            rows[name]["goes_with"] = best
        left = still
    order = dict.fromkeys([*chosen, *sorted(first, key=lambda name: -first[name][0])])
    return [rows[name] for name in order], known


def _first_to_name(
    shares: dict[str, float], columns: pd.DataFrame, totals: dict[str, object]
) -> str:
    """A total goes first: it is seldom the biology, and other columns often stand in for it."""
    nearly = NEARLY * max(shares.values())
    return max(
        (name for name, share in shares.items() if name in totals or share >= nearly),
        key=lambda name: (
            name in totals,
            bool(TECHNICAL.search(name)),
            not _is_numeric(columns[name]),
            round(shares[name], 9),
        ),
    )


def _shares(
    scores: np.ndarray, known: np.ndarray, columns: pd.DataFrame, tests: int
) -> dict[str, tuple[float, float]]:
    """Each column's share of the variance beyond chance, and its Bonferroni-corrected p-value."""
    free, total = len(scores) - known.shape[1], np.sum(scores**2)
    if columns.empty or total < 1e-8:
        return {}
    gram = scores @ scores.T if scores.shape[1] >= len(scores) else scores.T @ scores
    # Box's count of independent variables, which errs low: the test is conservative.
    independent = total**2 / np.sum(gram**2)
    # Samples differ in spread, as hypermutated tumours do, and chance fits the wide ones best.
    spread = np.sum(scores**2, axis=1) / np.maximum(1 - np.sum(known**2, axis=1), 1e-8) / total
    shares = {}
    for name, column in columns.items():
        if not _is_numeric(column) and column.nunique() > free / 2 + 1:
            continue
        directions = _directions(column, known)
        if 0 < (used := directions.shape[1]) < free:
            fitted, shape = np.sum((directions.T @ scores) ** 2) / total, used * independent / 2
            chance = np.clip(np.sum(spread @ directions**2), used / free, 1 - 1 / free)
            p = scipy.stats.beta.sf(fitted, shape, shape * (1 - chance) / chance)
            shares[str(name)] = max((fitted - chance) / (1 - chance), 0.0), min(p * tests, 1.0)
    return shares


def _notable(shares: dict[str, tuple[float, float]], samples: int) -> list[str]:
    least = LEAST_SHARE * min((LEAST_SHARE_FROM_SAMPLES / samples) ** 0.5, 1)
    least = max(least, SMALLEST_LEAST_SHARE)
    return [name for name, (share, p) in shares.items() if share >= least and p <= MAX_P]


def _repeats(column: pd.Series, others: pd.DataFrame) -> bool:
    numeric = (own for _, own in others.items() if _is_numeric(own) and own.nunique() > 1)
    return _is_numeric(column) and any(
        abs(column.rank().corr(own.rank())) > SAME_CAUSE for own in numeric
    )


def _is_common_factor(scores: np.ndarray, ties: np.ndarray, total: np.ndarray) -> bool:
    """A sum follows its own terms, and any correlated block among them.

    A common factor reaches most variables, and taking it out brings the typical pair nearer to 0.
    Taking out a mere sum makes unrelated variables oppose each other.
    """
    varies = np.linalg.norm(scores, axis=0) > 1e-8
    scores, ties = scores[:, varies], ties[varies]
    if scores.shape[1] < FEWEST_FOR_TOTALS:
        return False
    # A barely expressed or rarely mutated gene shows little, so the most tied have no say.
    scores = scores[:, ties <= max(np.sort(ties)[:FEWEST_TELLING][-1], len(scores) / 2)]
    loadings = total[:, 0] @ scores / np.linalg.norm(scores, axis=0)
    low, high = np.quantile(loadings * np.sign(loadings.sum()), [0.25, 0.75])
    if low < high / 4:
        return False
    scores = scores[:, :: 1 + scores.shape[1] // 500]
    pairs = np.triu_indices(scores.shape[1], 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        before, after = (np.corrcoef(own.T)[pairs] for own in (scores, _without(scores, total)))
    return bool(np.nanmean(np.abs(after)) < 0.95 * np.nanmean(np.abs(before)))


def _find_outliers(
    scores: np.ndarray, ties: np.ndarray, values: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's ridge Mahalanobis distance from the others, squared, over the median one."""
    # In a sparse variable every carrier is far from the rest, so only the others are used.
    dense = ties <= values.count().to_numpy() / 2
    scores, observed = scores[:, dense], values.notna().to_numpy()[:, dense]
    if dense.sum() < FEWEST_FOR_OUTLIERS or np.abs(scores).max() < 1e-8:
        return np.full(len(scores), np.nan), np.zeros(len(scores), bool)
    vectors, variances = _components(scores)
    leverage = vectors**2 @ (variances / (variances + variances.mean()))
    enough = observed.sum(axis=1) >= FEWEST_FOR_OUTLIERS / 2
    distance = leverage / (1 - leverage) / np.where(enough, observed.mean(axis=1), np.nan)
    if not enough.any():
        return distance, enough
    distance /= np.nanmedian(distance)
    # The cube root of a sum of squares is nearly normal.
    roots = np.cbrt(distance)
    spread = scipy.stats.median_abs_deviation(roots, scale="normal", nan_policy="omit")
    return distance, (distance > OUTLIER_RATIO) & (roots > 1 + OUTLIER_DEVIATIONS * spread)
