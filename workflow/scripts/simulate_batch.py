from functools import partial

from copulanet.dataset import Dataset
from copulanet.job import job
from copulanet.paper.studies import adjustment, bivariate, calibration, multivariate
from copulanet.paper.studies.batches import run_batch, write_batch

STUDIES = {
    "pairs": bivariate.replicate_pairs,
    "matrices": multivariate.replicate_matrices,
    "permuted": calibration.replicate_permuted,
    "sparse": calibration.replicate_sparse,
    "coverage": calibration.replicate_coverage,
    "discoveries": calibration.replicate_discoveries,
    "confounded": adjustment.replicate_confounded,
    "conditional": adjustment.replicate_conditional,
}

with job(snakemake.log[0]):
    params, wildcards = snakemake.params, snakemake.wildcards
    study = partial(STUDIES[wildcards.study], *map(Dataset.load, snakemake.input))
    batch, batches = int(wildcards.batch), int(wildcards.batches)
    write_batch(
        run_batch(study, params.seed, params.replicates, batch, batches), snakemake.output.rows
    )
