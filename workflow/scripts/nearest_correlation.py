from pathlib import Path

from copulanet import load
from copulanet.job import job
from copulanet.outputs import write_nearest

with job(snakemake.log[0], snakemake.threads):
    estimate = Path(snakemake.input.estimate)
    write_nearest(load(estimate), estimate.parent)
