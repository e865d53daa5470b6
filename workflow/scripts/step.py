from pathlib import Path

from copulanet.analysis.genes import load_with_genes
from copulanet.analysis.steps import STEPS
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    estimate = Path(snakemake.input.estimate)
    fit = load_with_genes(estimate, snakemake.input.genes, snakemake.threads)
    surveyed = "surveys", "tables", "parts"
    shared = {name: files for name, files in snakemake.input.items() if name in surveyed}
    STEPS[snakemake.params.step].run(fit, estimate.parent, snakemake.params.settings, **shared)
