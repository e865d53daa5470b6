from copulanet.job import job
from copulanet.store.plan import Plan
from copulanet.store.result import gather
from copulanet.store.tiles import read_tiles

with job(snakemake.log[0]):
    plan = Plan.load(snakemake.input.plan)
    tiles = (
        tile
        for number, path in enumerate(snakemake.input.tiles)
        for tile in read_tiles(path, plan, number)
    )
    gather(snakemake.input.dataset, plan, tiles, snakemake.output.estimate)
