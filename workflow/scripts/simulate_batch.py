from copulanet.job import job
from copulanet.simulation.batches import run_batch, write_batch
from copulanet.simulation.bivariate import replicate_pairs
from copulanet.simulation.multivariate import replicate_matrices

STUDIES = {"pairs": replicate_pairs, "matrices": replicate_matrices}

with job(snakemake.log[0]):
    params, wildcards = snakemake.params, snakemake.wildcards
    batch, batches = int(wildcards.batch), int(wildcards.batches)
    rows = run_batch(STUDIES[wildcards.study], params.seed, params.replicates, batch, batches)
    write_batch(rows, snakemake.output.rows)
