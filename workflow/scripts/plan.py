import shutil
from pathlib import Path

from copulanet.analysis.config import dataset_settings
from copulanet.analysis.steps import wanted_steps
from copulanet.job import job
from copulanet.store.plan import check_disk
from copulanet.store.planning import make_plan

with job(snakemake.log[0]):
    folder = Path(snakemake.output.plan).parent
    # No params: how the work is cut up is no reason to redo a finished estimate.
    tiles = snakemake.config["tiles"]
    plan = make_plan(
        snakemake.input.dataset,
        snakemake.params.margins,
        tiles["size"],
        tiles["max_jobs"],
        snakemake.params.floor,
        tiles["linked_above"],
    )
    wanted_steps(dataset_settings(snakemake.config, snakemake.wildcards.dataset), plan.variables)
    for unfinished in folder.glob("tiles/*"):
        if unfinished.name != plan.fingerprint:
            shutil.rmtree(unfinished)
    check_disk(folder, plan, copies=1 if plan.linked else 2)
    plan.save(snakemake.output.plan)
