from pathlib import Path

from copulanet.analysis.outputs import write_evidence
from copulanet.job import job
from copulanet.store.genes import load_with_genes

with job(snakemake.log[0], snakemake.threads):
    fit = load_with_genes(snakemake.input.estimate, snakemake.input.genes, snakemake.threads)
    folder = Path(snakemake.output.edges).parent
    write_evidence(fit, snakemake.params.edges, snakemake.params.thresholds, folder)
