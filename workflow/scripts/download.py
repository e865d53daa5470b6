from copulanet.icgc.download.http import fetch
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    # The mirror is no param: where a file came from is no reason to redo all that follows from it.
    mirror = snakemake.config["mirror"]
    fetch(snakemake.params.url, snakemake.output.file, mirror, snakemake.params.get("sha256"))
