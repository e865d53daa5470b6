from copulanet.files import read_json
from copulanet.icgc.expression import read_expression
from copulanet.icgc.layers import read_specimens
from copulanet.job import job

with job(snakemake.log[0]):
    specimens = read_specimens(snakemake.input.specimen, snakemake.params.specimen_types)
    candidates = snakemake.input.get("donors")
    donors = set(read_json(candidates)) if candidates else None
    expression = read_expression(
        snakemake.input.rna, specimens, donors, snakemake.params.replicates
    )
    expression.save(snakemake.output.counts)
