"""Compare groups of samples: from Python, and as a step."""

import shutil
import tempfile
import warnings
import weakref
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from copulanet.analysis.settings import DEFAULT
from copulanet.errors import DataWarning
from copulanet.estimator.sides import check_margins
from copulanet.figures.differences import draw_differences
from copulanet.figures.style import save
from copulanet.files import PathLike, read_table, write_json, write_table
from copulanet.network.differences import Differences
from copulanet.network.edge_files import write_parquet
from copulanet.network.fit import Fit
from copulanet.network.preservation import ALL_SAMPLES
from copulanet.network.survey import Best
from copulanet.read.frame import Normalise, adjusted_dataset, frame_dataset
from copulanet.read.groups import group_labels, split_groups
from copulanet.read.layers import Layers
from copulanet.read.types import Types
from copulanet.store.differences import unestimated, write_part
from copulanet.store.pairs import Pairs

# Up to this many variables every pair is kept. Beyond, `edges()` with no limit walks them again.
MOST_KEPT_WHOLE = 500


def compare(
    frame: Any,
    groups: Any,
    types: Types = None,
    margins: str = DEFAULT["margins"],
    threads: int | None = None,
    *,
    layers: Layers = None,
    covariates: Any = None,
    adjust_for: Sequence[str] | str | None = None,
    hidden_factors: int | None = None,
    normalise: Normalise = None,
) -> Differences:
    """Test every pair of columns for a difference in rho between groups of samples.

    Parameters
    ----------
    frame : samples × variables, or what `read_tables` returns.
    groups : each sample's group, as a Series matched by index or a sequence in the samples' order;
        or the name of a column of the sample sheet. Groups are sorted, unless it is a Categorical.
    types, margins, threads, layers, normalise : as for `estimate`. Each group has its own margins.
    covariates, adjust_for, hidden_factors : as for `estimate`. Each group has its own coefficients.

    Returns
    -------
    `Differences`, with `edges()`, `variables` and `preservation()`.

    Examples
    --------
    >>> import copulanet, pandas as pd
    >>> from scipy import stats
    >>> parts = [
    ...     copulanet.simulate(copulanet.block_matrix([2], [rho]), stats.poisson(mean), 200, seed=0)
    ...     for rho, mean in [(0.0, 1), (0.7, 20)]
    ... ]
    >>> frame = pd.concat(parts, ignore_index=True)
    >>> copulanet.compare(frame, ["normal"] * 200 + ["tumour"] * 200).edges()["change"].tolist()
    ['gained']
    """
    check_margins(margins)
    asked = {"adjust_for": adjust_for, "hidden_factors": hidden_factors}
    dataset, margins = adjusted_dataset(
        frame_dataset(frame, types, layers, normalise), margins, covariates, **asked
    )
    if dataset.values.index.has_duplicates:
        # As when the groups' tables were stacked. Samples are found by id from here on.
        groups = group_labels(dataset, groups).reset_index(drop=True)
        tables = {name: getattr(dataset, name) for name in ("values", "sheet", "covariates")}
        dataset = replace(
            dataset,
            **{name: own.reset_index(drop=True) for name, own in tables.items() if own is not None},
        )
    whole = unestimated(dataset, margins, threads)
    parted, notes = _groups_of(whole, groups)
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    max_p = None if len(dataset.variables) <= MOST_KEPT_WHOLE else DEFAULT["max_q"]
    parts = _TemporaryParts()
    write_part(list(parted.values()), max_p, parts[0])
    return Differences(whole, parted, notes, parts, max_p)


class _TemporaryParts(list[Path]):
    """One part, which is on disk for as long as this list is in use."""

    def __init__(self, inside: Path | None = None) -> None:
        folder = tempfile.mkdtemp(prefix=".copulanet-", dir=inside)
        super().__init__([Path(folder, "part.h5")])
        self.remove_files = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)


def _groups_of(whole: Pairs, groups: Any) -> tuple[dict[str, Pairs], list[str]]:
    datasets, notes = split_groups(whole.dataset, group_labels(whole.dataset, groups))
    return {
        name: unestimated(own, whole.margins, whole.threads) for name, own in datasets.items()
    }, notes


def compare_share(fit: Fit, settings: Mapping[str, Any], path: PathLike, share: slice) -> None:
    """One job's share of the tiles."""
    groups, _ = _groups_of(fit, settings["groups"])
    write_part(list(groups.values()), settings["max_q"], path, share)


def write_differences(
    fit: Fit, folder: Path, settings: Mapping[str, Any], parts: Sequence[PathLike] = ()
) -> None:
    """In the workflow, several jobs have each written one of the `parts`."""
    groups, notes = _groups_of(fit, settings["groups"])
    own = _TemporaryParts(folder)
    try:
        if not parts:
            write_part(list(groups.values()), settings["max_q"], own[0])
        _write(
            Differences(fit, groups, notes, parts or own, settings["max_q"]), fit, folder, settings
        )
    finally:
        own.remove_files()


def _write(change: Differences, fit: Fit, folder: Path, settings: Mapping[str, Any]) -> None:
    dataset, max_q = fit.dataset, settings["max_q"]
    best, kinds = Best(settings["max_rows"]), Counter[str]()
    changed = np.zeros(len(dataset.variables), np.int64)

    def tables() -> Iterator[pa.Table]:
        for block in change._blocks(max_q, settings["pooled"]):
            best.add(block | {"key": block["log10_p"]})
            changed[:] += np.bincount(np.append(block["i"], block["j"]), minlength=len(changed))
            table = change._describe(block, max_q).drop(columns="reason")
            kinds.update(table["change"].value_counts().to_dict() if "change" in table else {})
            text = {name: "string" for name in ("source", "target", "change") if name in table}
            yield pa.Table.from_pandas(table.astype(text), preserve_index=False)

    write_parquet(tables(), dataset.adjusted_for, folder / "differences.parquet")
    pairs = change._describe(best.pairs(), max_q).drop(columns="reason")
    variables, own_modules = change._rewiring(changed), change._own_modules(settings)
    found = read_table(folder / "modules.tsv", usecols=["module"], dtype="Int64")["module"]
    labels = pd.concat([found.set_axis(own_modules.index).rename(ALL_SAMPLES), own_modules], axis=1)
    modules = change._preservation(labels, max_q, settings["seed"])
    write_table(pairs, folder / "differences.tsv")
    write_table(variables, folder / "rewiring.tsv", index=True)
    write_table(modules, folder / "module_preservation.tsv")
    write_table(own_modules, folder / "tables/group_modules.tsv", index=True)
    shown = modules[modules["found_in"] == ALL_SAMPLES]
    figure = draw_differences(pairs, variables, shown, change.groups)
    save(figure, folder / "figures/differences", dataset.synthetic, dataset.adjusted_for)
    record = {
        "column": settings["groups"],
        "groups": change.groups.to_dict(),
        "tested": int(variables["tested"].sum()) // 2,
        "changed": int(changed.sum()) // 2,
        "changed_in_tsv": len(pairs),
        "changes": dict(kinds.most_common()),
        "max_q": max_q,
        "note": " ".join(change.notes),
        "adjusted_for": dataset.adjusted_for,
    }
    write_json(record, folder / "differences.json")
