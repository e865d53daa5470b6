from pathlib import Path

from copulanet.job import job
from copulanet.report import write_report

with job(snakemake.log[0], snakemake.threads):
    write_report(
        Path(snakemake.output.page).parent,
        snakemake.params.settings,
        reproduction=snakemake.input.reproduction or None,
        direct_links=bool(snakemake.input.direct_links),
        title=snakemake.wildcards.dataset,
        seed=snakemake.params.seed,
        threads=snakemake.threads,
    )
