"""The specimen, protein and mutation files, reduced to donors."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.icgc.portal import TEXT, read_columns

logger = logging.getLogger(__name__)

DONOR, SPECIMEN, SAMPLE = "icgc_donor_id", "icgc_specimen_id", "icgc_sample_id"
MUTATION = "icgc_mutation_id"


@dataclass(frozen=True)
class Layer:
    """What the kept specimens hold, and the donors and variables of the whole file."""

    table: pd.DataFrame
    donors_in_file: int
    variables_in_file: int


def read_specimens(path: PathLike, kept_types: Sequence[str]) -> pd.Series:
    """For each specimen id, whether its type starts with one of `kept_types`."""
    rows = read_columns(path, {SPECIMEN: TEXT, "specimen_type": TEXT}).drop_duplicates(SPECIMEN)
    kept = rows.set_index(SPECIMEN)["specimen_type"].str.startswith(tuple(kept_types))
    if not kept.any():
        raise InputError(
            f"{path} has no specimen whose type starts with one of {list(kept_types)}. Set the "
            f"config key `specimen_types` to some of {sorted(set(rows['specimen_type']))}."
        )
    return kept.astype(bool)


def check_specimens(found: Iterable[str], specimens: pd.Series, path: PathLike) -> None:
    """A specimen of unknown type may be normal tissue, so it is left out, but never silently."""
    found = set(found)
    unknown = sorted(found.difference(specimens.index))
    if unknown and len(unknown) == len(found):
        raise InputError(
            f"{path}: none of its specimens ({unknown[0]}, …) is in the specimen file. "
            "Use files of one project and one release."
        )
    if unknown:
        message = "%s: left out %d specimens that the specimen file lacks (%s, …)."
        logger.warning(message, path, len(unknown), unknown[0])


def _kept_rows(rows: pd.DataFrame, specimens: pd.Series, path: PathLike, what: str) -> pd.DataFrame:
    check_specimens(rows[SPECIMEN].unique(), specimens, path)
    kept = rows[rows[SPECIMEN].isin(specimens.index[specimens])]
    if kept.empty:
        raise InputError(
            f"{path} holds no {what} data for the kept specimens. Choose a project that has "
            "RNA-seq, protein and mutation data (config key `icgc.project`)."
        )
    return kept


def read_proteins(path: PathLike, specimens: pd.Series, replicates: str = "mean") -> Layer:
    """Donors × genes. A gene's antibodies, like a donor's samples, are replicates."""
    level = "normalized_expression_level"
    rows = read_columns(path, {DONOR: TEXT, SPECIMEN: TEXT, "gene_name": TEXT, level: pa.float64()})
    rows = rows[rows["gene_name"] != ""]
    if np.isinf(rows[level]).any():
        donor, gene = rows.loc[np.isinf(rows[level]), [DONOR, "gene_name"]].iloc[0]
        raise InputError(f"{path}: {gene} is infinite for {donor}. Correct or empty that cell.")
    kept = _kept_rows(rows, specimens, path, "protein")
    table = kept.groupby([DONOR, "gene_name"])[level].agg(replicates).unstack()
    return Layer(table, rows[DONOR].nunique(), rows["gene_name"].nunique())


def read_mutations(path: PathLike, specimens: pd.Series) -> Layer:
    """A row for each donor and mutation that it carries. A donor with none was not sequenced."""
    rows = read_columns(path, {MUTATION: TEXT, DONOR: TEXT, SPECIMEN: TEXT})
    carried = _kept_rows(rows, specimens, path, "mutation")[[DONOR, MUTATION]].drop_duplicates()
    return Layer(carried, rows[DONOR].nunique(), rows[MUTATION].nunique())


def shared_donors(proteins: Layer, mutations: Layer) -> list[str]:
    """Who can be in the cohort, whatever the expression file holds."""
    with_mutations = sorted(set(mutations.table[DONOR]))
    donors = sorted(proteins.table.index.intersection(with_mutations))
    if not donors:
        raise no_shared_donors({"protein": proteins.table.index, "mutation": with_mutations})
    return donors


def no_shared_donors(donors: Mapping[str, Sequence[str]]) -> InputError:
    examples = "; ".join(
        f"{layer}: {len(ids)} ({', '.join(ids[:2])})" for layer, ids in donors.items()
    )
    return InputError(
        f"No donor has all three layers. Donors with kept specimens: {examples}. Check that the "
        "files are from one project, or choose another (config key `icgc.project`)."
    )
