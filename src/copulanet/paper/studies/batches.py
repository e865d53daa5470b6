"""Run replicates in batches, and read them back in an order that no batching changes."""

from collections.abc import Callable, Iterable, Iterator

import pandas as pd

from copulanet.files import PathLike, atomic

Study = Callable[[int, int], Iterator[dict[str, object]]]


def run_batch(study: Study, seed: int, replicates: int, batch: int, batches: int) -> pd.DataFrame:
    """`study(seed, replicate)` yields one replicate's rows."""
    return pd.DataFrame(
        {"replicate": replicate, **row}
        for replicate in range(batch, replicates, batches)
        for row in study(seed, replicate)
    )


def write_batch(rows: pd.DataFrame, path: PathLike) -> None:
    with atomic(path) as scratch:
        rows.to_parquet(scratch)


def read_batches(paths: Iterable[PathLike]) -> pd.DataFrame:
    rows = pd.concat(pd.read_parquet(path) for path in paths)
    return rows.sort_values("replicate", kind="stable", ignore_index=True)
