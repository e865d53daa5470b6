from pathlib import Path

from copulanet import load
from copulanet.analysis.outputs import write_direct_links
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    estimate, params = Path(snakemake.input.estimate), snakemake.params
    write_direct_links(load(estimate), params.edges, params.gamma, estimate.parent)
