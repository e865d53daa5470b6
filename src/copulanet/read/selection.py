"""Prepare one layer: normalise it, and choose its variables."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.estimator.kernels.pairs import MIN_SAMPLES
from copulanet.read.compositions import container_hint, file_remedy, log_ratios, shares_warning
from copulanet.read.normalise import round_counts, size_factors
from copulanet.read.remarks import Remarks
from copulanet.read.sheet import option

# Library sizes count as unequal when the standard deviation of their logs is above this. Noise
# alone gives about 0.1 in a normalised panel of a hundred genes.
UNEQUAL_LIBRARIES = 0.15
FEWEST_GENES_TO_JUDGE, GENES_JUDGED, SMALLEST_TOP_COUNT = 10, 5000, 30
# Non-negative values that reach this far are abundances, whose variance is compared in logs.
ABUNDANCE = 100


def prepare_layer(
    table: pd.DataFrame,
    layer: str,
    settings: Mapping[str, Any],
    coded: Collection[str],
    remarks: Remarks,
    depth: pd.Series | None = None,
) -> pd.DataFrame:
    """`coded` names the variables that were text, and so are no counts. `depth` is the log size
    factors, if the estimate is adjusted for them."""
    path, method = settings["file"], settings.get("normalise")
    is_coded = table.columns.isin(list(coded))
    counts = table.loc[:, ~is_coded] if is_coded.any() else table
    if depth is not None:
        if method in ("deseq2", "poscounts", "clr"):
            remarks.notes.append(raw_counts_note(layer))
    elif method in ("deseq2", "poscounts"):
        try:
            _check_counts(counts.to_numpy())
            factors = size_factors(counts, method)
        except InputError as error:
            raise InputError(f"{path}: {error} See {option('normalise')}.") from None
        counts = round_counts(counts.div(factors, axis=0), settings.get("rounding", "up"))
        table = counts.join(table.loc[:, is_coded])[table.columns] if is_coded.any() else counts
        remarks.notes.append(
            f"{layer}: normalised by {method} size factors, {factors.min():.2f} to "
            f"{factors.max():.2f}."
        )
    elif method == "clr":
        try:
            counts = log_ratios(counts, layer, remarks)
        except InputError as error:
            raise InputError(f"{path}: {error} See {option('normalise')}.") from None
        table = counts.join(table.loc[:, is_coded])[table.columns] if is_coded.any() else counts
    elif method is None:
        shares = shares_warning(counts.to_numpy(float), path, file_remedy(layer, settings))
        remarks.warnings += shares
        if not shares:
            _warn_of_raw_counts(counts, layer, settings, remarks)

    def keep(table: pd.DataFrame, kept: np.ndarray, reason: str) -> pd.DataFrame:
        remarks.drop("variable", [f"{layer}:{name}" for name in table.columns[~kept]], reason)
        return table if kept.all() else table.loc[:, kept]

    table = keep(table, table.count().to_numpy() > 0, "empty")
    table = keep(table, (table.max() > table.min()).to_numpy(), "constant")
    table = keep(table, table.count().to_numpy() >= MIN_SAMPLES, "too few samples")
    if least := settings.get("min_carriers"):
        carriers, others = (table == table.max()).sum(), (table == table.min()).sum()
        rare = (carriers + others == table.count()) & (carriers < least)
        table = keep(table, ~rare.to_numpy(), f"fewer than {least} carriers")
    if (top := int(settings.get("top", 0))) and top < table.shape[1]:
        in_logs = table.min(axis=None) >= 0 and table.max(axis=None) >= ABUNDANCE
        scaled = table if depth is None else table.div(np.exp(depth), axis=0)
        spread = (np.log2(scaled + 1) if in_logs else scaled).var()
        scale = "log2(value + 1)" if in_logs else "the values"
        scale += "" if depth is None else ", at equal depth"
        remarks.notes.append(f"{layer}: kept the {top:,} variables with most variance in {scale}.")
        chosen = spread.rank(method="first", ascending=False).to_numpy() <= top
        table = keep(table, chosen, f"not among the {top} most variable")
    return table


def raw_counts_note(layer: str) -> str:
    return f"{layer}: the counts stay raw, since {layer}:depth takes the place of normalising."


def _check_counts(values: np.ndarray) -> None:
    """Scaling and rounding would wipe out logs, fractions and 0/1 calls."""
    largest = np.nanmax(values, initial=0)
    if largest >= SMALLEST_TOP_COUNT or (values < 0).any():
        return
    if largest <= 1 or np.mean(values[values > 0] % 1 == 0) < 0.5:
        raise InputError(
            f"its values reach only {largest:g}, like logs, fractions or 0/1 calls, so these are "
            "not raw counts. Do not normalise this layer."
        )


def _warn_of_raw_counts(
    table: pd.DataFrame, layer: str, settings: Mapping[str, Any], remarks: Remarks
) -> None:
    counts = table.iloc[:, :: 1 + table.shape[1] // GENES_JUDGED]
    known = counts.fillna(0).to_numpy()
    if counts.shape[1] < FEWEST_GENES_TO_JUDGE or known.max() < SMALLEST_TOP_COUNT:
        return
    # Averaged replicates and RSEM's expected counts hold some fractions.
    if known.min() < 0 or np.mean(known[known > 0] % 1 == 0) < 0.6:
        return
    with suppress(InputError):
        factors = size_factors(counts.fillna(0).loc[known.any(axis=1)], "poscounts")
        if np.log(factors).std() > UNEQUAL_LIBRARIES:
            remarks.warnings.append(
                f"{settings['file']} looks like raw counts whose library sizes differ "
                f"{factors.max() / factors.min():.1f}-fold, which makes all genes correlate. "
                f"Set {option('normalise')} to deseq2 for this layer, to clr if it counts taxa, "
                f"or to none if that is meant.{container_hint(layer, settings)} "
                f"Or use --adjust-for {layer}:depth."
            )
