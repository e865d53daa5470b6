from copulanet import load
from copulanet.analysis.compare import compare_share
from copulanet.job import job

with job(snakemake.log[0], snakemake.threads):
    fit, wildcards = load(snakemake.input.estimate, snakemake.threads), snakemake.wildcards
    share = slice(int(wildcards.job), None, int(wildcards.jobs))
    compare_share(fit, snakemake.params.settings, snakemake.output.part, share)
