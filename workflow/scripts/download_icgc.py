from copulanet.files import read_json
from copulanet.icgc.download.release import Source, fetch_layer
from copulanet.job import job

with job(snakemake.log[0]):
    icgc, wildcards = snakemake.config["icgc"], snakemake.wildcards
    source = Source(icgc["endpoint"], icgc["bucket"], icgc["release"], snakemake.config["mirror"])
    donors = snakemake.input.get("donors")
    fetch_layer(
        source,
        wildcards.project,
        wildcards.layer,
        snakemake.output.file,
        snakemake.output.manifest,
        donors=read_json(donors) if donors else None,
        transfers=icgc["transfers"],
    )
