from pathlib import Path

from copulanet import load
from copulanet.analysis.outputs import write_nearest
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    estimate = Path(snakemake.input.estimate)
    write_nearest(load(estimate), estimate.parent)
