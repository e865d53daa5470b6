from copulanet.job import job
from copulanet.store.parts import write_part
from copulanet.store.plan import Plan

with job(snakemake.log[0], snakemake.threads):
    write_part(
        snakemake.input.dataset,
        Plan.load(snakemake.input.plan),
        int(snakemake.wildcards.job),
        snakemake.output.tiles,
        snakemake.threads,
    )
