from pathlib import Path

from copulanet import load
from copulanet.job import job
from copulanet.store.export import write_square_tables

with job(snakemake.log[0]):
    write_square_tables(load(snakemake.input.estimate), Path(snakemake.output[0]).parent)
