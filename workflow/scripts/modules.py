from pathlib import Path

from copulanet.analysis.outputs import write_modules
from copulanet.job import job
from copulanet.store.genes import load_with_genes

with job(snakemake.log[0], snakemake.threads):
    estimate, params = Path(snakemake.input.estimate), snakemake.params
    fit = load_with_genes(estimate, snakemake.input.genes)
    write_modules(fit, params.edges, params.resolution, params.seed, estimate.parent)
