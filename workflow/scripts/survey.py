from copulanet import load
from copulanet.job import job
from copulanet.network.edge_files import write_all_edges

with job(snakemake.log[0], snakemake.threads):
    fit, wildcards = load(snakemake.input.estimate, snakemake.threads), snakemake.wildcards
    share = slice(int(wildcards.job), None, int(wildcards.jobs))
    survey = write_all_edges(fit, snakemake.params.settings, snakemake.output.edges, share)
    survey.save(snakemake.output.counts)
