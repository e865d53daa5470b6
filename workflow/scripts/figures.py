from pathlib import Path

import copulanet
from copulanet.figures.gallery import write_figures_and_tables
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    write_figures_and_tables(
        copulanet.load(snakemake.input.estimate),
        Path(snakemake.input.estimate).parent,
        thresholds=snakemake.params.thresholds,
        hub_threshold=snakemake.params.hub_threshold,
        hub_degree=snakemake.params.hub_degree,
        seed=snakemake.params.seed,
    )
