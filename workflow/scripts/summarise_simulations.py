from pathlib import Path

from copulanet.job import job
from copulanet.paper.figures.gallery import write_simulation_results
from copulanet.paper.studies.batches import read_batches

with job(snakemake.log[0]):
    write_simulation_results(
        read_batches(snakemake.input.pairs),
        read_batches(snakemake.input.matrices),
        snakemake.params.seed,
        Path(snakemake.output.tables[0]).parents[1],
    )
