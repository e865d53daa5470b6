from copulanet import load
from copulanet.files import write_table
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    fit = load(snakemake.input.estimate, snakemake.threads)
    write_table(fit.variables, snakemake.output.variables, index=True)
    write_table(fit.edges(), snakemake.output.edges)
