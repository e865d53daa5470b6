import logging

from copulanet.analysis.config import dataset_settings
from copulanet.analysis.meaning import check_meaning
from copulanet.job import job
from copulanet.read.tables import read_dataset
from copulanet.store.margins import save_dataset

logger = logging.getLogger("copulanet")

with job(snakemake.log[0]):
    dataset = read_dataset(snakemake.params.settings)
    for note in dataset.notes:
        logger.info("%s", note)
    for warning in dataset.warnings:
        logger.warning("%s", warning)
    # Not from `params`, whose change would redo the estimate.
    check_meaning(dataset, dataset_settings(snakemake.config, snakemake.wildcards.dataset))
    save_dataset(dataset, snakemake.output.dataset, snakemake.threads)
