from copulanet.job import job
from copulanet.paper.table import read_published_table

with job(snakemake.log[0], snakemake.threads):
    read_published_table(snakemake.input.table).save(snakemake.output.dataset)
