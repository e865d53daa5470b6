from copulanet.files import write_json
from copulanet.icgc.download import http, release
from copulanet.job import job

with job(snakemake.log[0]):
    icgc, mirror = snakemake.config["icgc"], snakemake.config["mirror"]
    source = release.Source(icgc["endpoint"], icgc["bucket"], icgc["release"], mirror)
    mutations = release.can_fetch(source, snakemake.params.project, "mutation")
    gtf = snakemake.config["ensembl"]["gtf"]
    write_json(mutations and http.can_fetch(gtf, mirror), snakemake.output.reachable)
