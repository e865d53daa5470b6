from copulanet.job import job
from copulanet.store.gather import gather_parts
from copulanet.store.plan import Plan

with job(snakemake.log[0]):
    plan = Plan.load(snakemake.input.plan)
    gather_parts(snakemake.input.dataset, plan, snakemake.input.tiles, snakemake.output.estimate)
