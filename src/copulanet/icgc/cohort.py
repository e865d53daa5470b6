"""The paper's preparation steps, from three layers to one dataset, with a count after each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.errors import InputError
from copulanet.icgc.choices import only_cohort_expression
from copulanet.icgc.expression import Expression
from copulanet.icgc.layers import DONOR, MUTATION, Layer, no_shared_donors
from copulanet.read.covariates import adjust
from copulanet.read.derived import derived_columns
from copulanet.read.normalise import round_counts, size_factors
from copulanet.read.selection import raw_counts_note

TYPES = {"rna": "discrete", "protein": "continuous", "mutation": "discrete"}
READ, TUMOURS, COHORT, SELECTED = "read", "specimens kept", "donors chosen", "variables chosen"
# (donors, variables), where the paper gives them.
PAPER_COUNTS: dict[str, dict[str, tuple[int, int | None]]] = {
    TUMOURS: {"rna": (939, 20501), "protein": (260, 115), "mutation": (918, 107249)},
    COHORT: {"rna": (250, None), "protein": (250, None), "mutation": (250, None)},
    SELECTED: {"rna": (250, 108), "protein": (250, 108), "mutation": (250, 62)},
}


@dataclass(frozen=True)
class Cohort:
    dataset: Dataset
    steps: pd.DataFrame
    size_factors: pd.Series


def build_cohort(
    expression: Expression,
    proteins: Layer,
    mutations: Layer,
    choices: Mapping[str, Any],
    adjustment: Mapping[str, Any] | None = None,
) -> Cohort:
    """`choices` is the config's `prepare` section; `adjustment` has `adjust_for` and the like."""
    adjustment = adjustment or {}
    raw = "rna:depth" in adjustment.get("adjust_for", [])
    rna, protein, carried = expression.counts, proteins.table, mutations.table
    donors_of = {
        "rna": list(rna.index),
        "protein": list(protein.index),
        "mutation": sorted(set(carried[DONOR])),
    }
    sizes = {
        READ: {
            "rna": (expression.donors_in_file, expression.genes_in_file),
            "protein": (proteins.donors_in_file, proteins.variables_in_file),
            "mutation": (mutations.donors_in_file, mutations.variables_in_file),
        },
        TUMOURS: _sizes(rna, protein, carried),
    }
    groups = [set(ids) for ids in donors_of.values()]
    donors = set.intersection(*groups) if choices["donors"] == "common" else set.union(*groups)
    if not donors or not donors_of["rna"]:
        raise no_shared_donors(donors_of)

    if choices["size_factors_from"] == "cohort":
        rna = rna[rna.index.isin(donors)]
    depth = derived_columns(rna, "rna", ["rna:depth"] if raw else [])
    factors = pd.Series(1.0, rna.index, name="size_factor")
    if choices["normalise"] != "none" and not raw:
        factors = size_factors(rna, choices["normalise"])
    rna = round_counts(rna.div(factors, axis=0), choices["rounding"])

    rna, protein = rna[rna.index.isin(donors)], protein[protein.index.isin(donors)]
    carried = carried[carried[DONOR].isin(donors)]
    sizes[COHORT] = _sizes(rna, protein, carried)

    dropped = [
        {"kind": "sample", "id": donor, "reason": f"no {_lacking(donor, donors_of)} data"}
        for donor in sorted(set.union(*groups) - donors)
    ]
    if choices["genes"] == "common":
        genes = rna.columns.intersection(protein.columns).sort_values()
        if genes.empty:
            raise InputError(
                f"No gene is in both the RNA ({rna.columns[0]}, …) and the protein layer "
                f"({protein.columns[0]}, …). Set the config key `prepare.genes` to all."
            )
        dropped += [
            {"kind": "variable", "id": f"protein:{name}", "reason": "no RNA gene of this name"}
            for name in protein.columns.difference(genes)
        ]
        rna, protein = rna[genes], protein[genes]
    mutation = _carrier_table(carried, choices["min_carriers"])
    layers = {"rna": rna, "protein": protein, "mutation": mutation}
    sizes[SELECTED] = {name: table.shape for name, table in layers.items()}

    dataset = Dataset.from_layers(layers, TYPES)
    dataset.values = dataset.values.sort_index()
    dataset.dropped = dropped
    dataset.notes = [
        f"{layer}: kept {sizes[SELECTED][layer][1]:,} of {sizes[TUMOURS][layer][1]:,} variables."
        for layer in layers
    ]
    dataset.notes += [raw_counts_note("rna")] if raw else []
    burden = np.log1p(carried.groupby(DONOR).size()).rename("mutation:burden")
    dataset.sheet = depth.reindex(dataset.values.index).join(burden)
    return Cohort(
        adjust(dataset, adjustment), _step_table(sizes, choices), factors.rename_axis("donor")
    )


def _lacking(donor: str, donors_of: dict[str, list[str]]) -> str:
    # Expression is not read for a donor who lacks another layer, so its absence says nothing.
    absent = [layer for layer in ("protein", "mutation") if donor not in donors_of[layer]]
    return " or ".join(absent or ["rna"])


def _sizes(rna: pd.DataFrame, protein: pd.DataFrame, carried: pd.DataFrame) -> dict[str, Any]:
    mutation = carried[DONOR].nunique(), carried[MUTATION].nunique()
    return {"rna": rna.shape, "protein": protein.shape, "mutation": mutation}


def _carrier_table(carried: pd.DataFrame, min_carriers: int) -> pd.DataFrame:
    """Sequenced donors × mutations, as 0 and 1."""
    frequent = carried[carried.groupby(MUTATION)[DONOR].transform("size") >= min_carriers]
    table = frequent.groupby([DONOR, MUTATION]).size().unstack(fill_value=0)
    return table.reindex(sorted(set(carried[DONOR])), fill_value=0)


def _step_table(sizes: dict[str, Any], choices: Mapping[str, Any]) -> pd.DataFrame:
    partial = "Only donors with protein and mutation data are needed, and so counted."
    rows = [
        (
            step,
            layer,
            *size,
            *PAPER_COUNTS.get(step, {}).get(layer, (None, None)),
            partial
            if (step, layer) == (TUMOURS, "rna") and only_cohort_expression(choices)
            else "",
        )
        for step, layers in sizes.items()
        for layer, size in layers.items()
    ]
    columns = ["step", "layer", "donors", "variables", "paper_donors", "paper_variables", "note"]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype({"paper_donors": "Int64", "paper_variables": "Int64"})
