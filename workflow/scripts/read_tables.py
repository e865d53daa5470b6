import logging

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
    save_dataset(dataset, snakemake.output.dataset, snakemake.threads)
