from pathlib import Path

from copulanet.figures.gallery import write_figures_and_tables
from copulanet.job import job
from copulanet.store.genes import load_with_genes

with job(snakemake.log[0], snakemake.threads):
    write_figures_and_tables(
        load_with_genes(snakemake.input.estimate, snakemake.input.genes),
        Path(snakemake.input.estimate).parent,
        thresholds=snakemake.params.thresholds,
        hub_threshold=snakemake.params.hub_threshold,
        hub_degree=snakemake.params.hub_degree,
        seed=snakemake.params.seed,
    )
