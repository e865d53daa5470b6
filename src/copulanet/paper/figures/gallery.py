"""All figures and tables of the simulation study."""

from pathlib import Path

import pandas as pd

from copulanet.figures.style import save
from copulanet.files import write_table
from copulanet.paper.claims import write_claims
from copulanet.paper.figures.errors import MEASURE_NAMES, draw_pair_errors, draw_parametric
from copulanet.paper.figures.extremes import draw_monotone, draw_threshold, monotone_samples
from copulanet.paper.figures.roc import draw_roc
from copulanet.paper.simulation_claims import simulation_claims
from copulanet.paper.studies.bivariate import summarise_pairs
from copulanet.paper.studies.multivariate import average_roc, describe_matrices, summarise_matrices
from copulanet.paper.studies.threshold import threshold_estimates


def write_simulation_results(
    pairs: pd.DataFrame, matrices: pd.DataFrame, seed: int, folder: Path
) -> None:
    """`pairs` and `matrices` are the replicates of the two studies."""
    errors = summarise_pairs(pairs)
    tables = {
        "pair_errors": errors,
        "threshold": threshold_estimates(seed),
        "comonotonicity": monotone_samples(1, seed),
        "countermonotonicity": monotone_samples(-1, seed),
        "matrices": describe_matrices(seed),
        "matrix_errors": summarise_matrices(matrices),
        "roc": average_roc(matrices),
    }
    figures = {
        **{measure: draw_pair_errors(errors, measure) for measure in MEASURE_NAMES},
        "parametric_well_specified": draw_parametric(errors, "NB"),
        "parametric_misspecified": draw_parametric(errors, "Poisson"),
        "threshold": draw_threshold(tables["threshold"]),
        "comonotonicity": draw_monotone(tables["comonotonicity"], 1),
        "countermonotonicity": draw_monotone(tables["countermonotonicity"], -1),
        "roc": draw_roc(tables["roc"]),
    }
    for name, table in tables.items():
        write_table(table, folder / "tables" / f"{name}.tsv")
    write_claims(simulation_claims(tables["matrix_errors"]), folder / "tables" / "claims.tsv")
    for name, figure in figures.items():
        save(figure, folder / "figures" / name, synthetic=True)
