import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

PROJECT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[1]
ENVIRONMENT = str(PROJECT / "envs/copulanet.yaml")

# A conda environment holds the dependencies only; scripts get the package from this search path.
if PROJECT.joinpath("src", "copulanet").is_dir():
    sys.path.insert(0, str(PROJECT / "src"))

from copulanet.config import check_config
from copulanet.errors import InputError
from copulanet.store.export import MOST_VARIABLES_IN_SQUARE_TABLES, SQUARE_TABLES
from copulanet.store.plan import Plan


configfile: PROJECT / "config/config.yaml"


if Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


try:
    check_config(config, PROJECT / "workflow/schemas/config.schema.yaml")
except InputError as error:
    raise WorkflowError(str(error)) from None


wildcard_constraints:
    dataset=r"[A-Za-z0-9][\w.-]*",
    fingerprint="[0-9a-f]+",
    job=r"\d+",


def plan_of(dataset):
    return Plan.load(checkpoints.plan.get(dataset=dataset).output.plan)


def tile_files(wildcards):
    plan = plan_of(wildcards.dataset)
    return expand(
        "results/{dataset}/tiles/{fingerprint}/{job}.zip",
        dataset=wildcards.dataset,
        fingerprint=plan.fingerprint,
        job=range(len(plan.jobs)),
    )


def margins_of(wildcards):
    return config["paper"]["margins"]


def dataset_outputs(dataset):
    patterns = list(rules.edges.output)
    if plan_of(dataset).variables <= MOST_VARIABLES_IN_SQUARE_TABLES:
        patterns += rules.square_tables.output
    return expand(patterns + FIGURES_AND_TABLES, dataset=dataset)


def case_study_outputs(wildcards):
    return [*dataset_outputs("paper"), *CASE_STUDY_TABLES, "results/reproduction.tsv"]


def claim_tables(wildcards):
    return ["results/paper/tables/claims.tsv"]
