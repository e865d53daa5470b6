from pathlib import Path

from copulanet.files import write_text
from copulanet.icgc.demo import write_demo
from copulanet.job import job

with job(snakemake.log[0]):
    write_demo(Path(snakemake.output.truth).parent, snakemake.params.seed)
    write_text(
        "Everything in this folder comes from synthetic data; no patient is behind it.\n"
        "raw/truth.tsv lists the correlations that were planted.\n",
        snakemake.output.notice,
    )
