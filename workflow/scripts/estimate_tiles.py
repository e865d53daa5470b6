from copulanet.job import job
from copulanet.store.plan import Plan
from copulanet.store.tiles import write_tiles

with job(snakemake.log[0], snakemake.threads):
    write_tiles(
        snakemake.input.dataset,
        Plan.load(snakemake.input.plan),
        int(snakemake.wildcards.job),
        snakemake.output.tiles,
        snakemake.threads,
    )
