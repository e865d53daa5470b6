"""Stream the expression file into a donors × genes table."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from copulanet.errors import InputError
from copulanet.files import PathLike, atomic
from copulanet.icgc.layers import DONOR, SAMPLE, SPECIMEN, check_specimens
from copulanet.icgc.portal import read_batches

GENE, COUNT = "gene_id", "raw_read_count"
_REPEATED_TEXT = pa.dictionary(pa.int32(), pa.string())
_COLUMNS = {**dict.fromkeys((DONOR, SPECIMEN, SAMPLE, GENE), _REPEATED_TEXT), COUNT: pa.float64()}


@dataclass(frozen=True)
class Expression:
    counts: pd.DataFrame
    donors_in_file: int
    genes_in_file: int

    def save(self, path: PathLike) -> None:
        table = self.counts.T
        table.attrs = {"in_file": [self.donors_in_file, self.genes_in_file]}
        with atomic(path) as scratch:
            table.to_parquet(scratch)

    @classmethod
    def load(cls, path: PathLike) -> "Expression":
        table = pd.read_parquet(path)
        return cls(table.T, *table.attrs["in_file"])


class _Totals:
    """Each sample's sum of counts and number of rows, by gene."""

    def __init__(self) -> None:
        self.genes = pd.Index([], dtype=object)
        self.sums: dict[tuple[str, str], np.ndarray] = {}
        self.rows: dict[tuple[str, str], np.ndarray] = {}

    def positions(self, genes: pd.Categorical) -> np.ndarray:
        names = genes.categories.astype(object)
        if len(new := names.difference(self.genes)):
            self.genes = self.genes.append(new)
        return self.genes.get_indexer(names)[genes.codes]

    def add(self, sample: tuple[str, str], positions: np.ndarray, counts: np.ndarray) -> None:
        for totals, weights, dtype in (self.sums, counts, float), (self.rows, None, np.int32):
            total = np.bincount(positions, weights, minlength=len(self.genes)).astype(dtype)
            if sample in totals:
                total[: len(totals[sample])] += totals[sample]
            totals[sample] = total

    def pop_means(self) -> pd.DataFrame:
        samples = sorted(self.sums)
        means = np.full((len(samples), len(self.genes)), np.nan)
        for mean, sample in zip(means, samples, strict=True):
            sums, rows = self.sums.pop(sample), self.rows.pop(sample)
            np.divide(sums, rows, out=mean[: len(sums)], where=rows > 0)
        return pd.DataFrame(means, [donor for donor, _ in samples], self.genes, copy=False)


def read_expression(
    path: PathLike,
    specimens: pd.Series,
    donors: Collection[str] | None = None,
    replicates: str = "mean",
) -> Expression:
    """Average a sample's repeated rows, then join a donor's samples by `replicates`.

    Genes without a symbol (`?`) are left out: that id stands for several genes.
    """
    kept = set(specimens.index[specimens])
    totals = _Totals()
    seen_donors: set[str] = set()
    seen_specimens: set[str] = set()
    for batch in read_batches(path, _COLUMNS):
        rows = batch.to_pandas()
        positions, counts = totals.positions(rows[GENE].array), rows[COUNT].to_numpy()
        if (wrong := (counts < 0) | np.isinf(counts)).any():
            row = rows[wrong].iloc[0]
            raise InputError(
                f"{path}: {COUNT} is {row[COUNT]} for {row[GENE]} in {row[SAMPLE]}. "
                "Counts cannot be negative or infinite; correct or empty that cell."
            )
        groups = rows.groupby([DONOR, SPECIMEN, SAMPLE], observed=True).indices
        for (donor, specimen, sample), members in groups.items():
            seen_donors.add(donor)
            seen_specimens.add(specimen)
            if specimen in kept and (donors is None or donor in donors):
                counted = members[~np.isnan(counts[members])]
                totals.add((donor, sample), positions[counted], counts[counted])
    check_specimens(seen_specimens, specimens, path)
    named = sorted(gene for gene in totals.genes if gene and not gene.startswith("?"))
    table = totals.pop_means().groupby(level=0).agg(replicates)[named]
    if len(table) and table.isna().all(axis=None):
        raise InputError(f"{path}: the column {COUNT} is empty. Choose a project with raw counts.")
    return Expression(table, len(seen_donors), len(named))
