from pathlib import Path

from copulanet import load
from copulanet.job import job
from copulanet.outputs import write_direct_links

with job(snakemake.log[0], snakemake.threads):
    estimate, params = Path(snakemake.input.estimate), snakemake.params
    write_direct_links(load(estimate), params.edges, params.gamma, estimate.parent)
