from copulanet.job import job
from copulanet.paper.claims import join_claims

with job(snakemake.log[0], snakemake.threads):
    join_claims(snakemake.input.claims, snakemake.output.table)
