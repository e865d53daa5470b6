from pathlib import Path

from copulanet.job import job
from copulanet.paper.claims import join_claims

with job(snakemake.log[0], snakemake.threads):
    # A study that an earlier run made keeps its rows.
    tables = [path for path in snakemake.params.studies if Path(path).exists()]
    join_claims(tables, snakemake.output.table)
