from pathlib import Path

import pandas as pd

from copulanet.figures.style import save
from copulanet.files import write_table
from copulanet.job import job
from copulanet.paper.figures.calibration import (
    draw_coverage,
    draw_discoveries,
    draw_false_positives,
)
from copulanet.paper.studies import adjustment, calibration
from copulanet.paper.studies.batches import read_batches

with job(snakemake.log[0]):
    rows = {name: read_batches(paths) for name, paths in snakemake.input.items()}
    nulls = pd.concat([rows["permuted"], rows["sparse"]])
    results = {
        "false_positives": (calibration.summarise_nulls(nulls), draw_false_positives),
        "coverage": (calibration.summarise_coverage(rows["coverage"]), draw_coverage),
        "discoveries": (calibration.summarise_discoveries(rows["discoveries"]), draw_discoveries),
    }
    folder = Path(snakemake.output.tables[0]).parents[1]
    for name, (table, draw) in results.items():
        write_table(table, folder / "tables" / f"{name}.tsv")
        save(draw(table), folder / "figures" / name, synthetic=True)
    for name, table in {
        "adjusted_estimates": adjustment.summarise_confounded(rows["confounded"]),
        "adjusted_false_positives": adjustment.summarise_conditional(rows["conditional"]),
    }.items():
        write_table(table, folder / "tables" / f"{name}.tsv")
