from copulanet.files import write_table
from copulanet.job import job
from copulanet.store.genes import load_with_genes

with job(snakemake.log[0], snakemake.threads):
    fit = load_with_genes(snakemake.input.estimate, snakemake.input.genes, snakemake.threads)
    write_table(fit.variables, snakemake.output.variables, index=True)
    write_table(fit.edges(), snakemake.output.edges)
