import re
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError

# A conda environment holds the dependencies only; scripts get the package from this search path.
CHECKOUT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[1]
if CHECKOUT.joinpath("src", "copulanet").is_dir():
    sys.path.insert(0, str(CHECKOUT / "src"))

from copulanet import __version__
from copulanet.analysis.config import ANALYSIS_KEYS, PROJECT, check_config, check_yaml
from copulanet.icgc.download.release import LAYER_FILES
from copulanet.errors import InputError
from copulanet.files import read_json
from copulanet.icgc.cohort import only_cohort_expression
from copulanet.read.tables import layer_settings
from copulanet.store.export import MOST_VARIABLES_IN_SQUARE_TABLES, SQUARE_TABLES
from copulanet.store.plan import Plan
from copulanet.store.resources import memory_mb, runtime_minutes


configfile: PROJECT / "config/config.yaml"


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


LOCAL_CONFIG = Path("config/config.yaml")
with plain_errors():
    for path in (LOCAL_CONFIG, *map(Path, workflow.overwrite_configfiles)):
        if path.is_file() and path.suffix != ".json":
            check_yaml(path)

if LOCAL_CONFIG.exists():

    configfile: LOCAL_CONFIG


with plain_errors():
    check_config(config)


ENVIRONMENT = str(PROJECT / "envs/copulanet.yaml")
USER_DATASET = "|".join(map(re.escape, config["datasets"])) or "(?!)"
PAPER_PROJECT = "BRCA-US"
ICGC_FILE = "resources/icgc/release_{release}/{project}/{layer}.tsv.gz"
GTF = Path("resources/ensembl", Path(config["ensembl"]["gtf"]).name)
PROBE = "resources/gene_sources.json"
# Each study's claims, and the targets that ask for them.
CLAIM_TABLES = {
    "results/paper/tables/claims.tsv": ("case_study", "icgc"),
    "results/simulations/tables/claims.tsv": ("simulations",),
}
DEMO_GTF = "results/demo/raw/genes.gtf.gz"
DEMO_FILES = {
    layer: Path("results/demo/raw", name.format(project="DEMO"))
    for layer, name in LAYER_FILES.items()
}


wildcard_constraints:
    layer="|".join(LAYER_FILES),
    dataset=r"[A-Za-z0-9][\w.-]*",
    fingerprint="[0-9a-f]+",
    job=r"\d+",


def plan_of(dataset):
    return Plan.load(checkpoints.plan.get(dataset=dataset).output.plan)


def from_plan(model, step):
    def resource(wildcards, threads, attempt):
        return model(step, plan_of(wildcards.dataset), threads, attempt)

    return resource


def growing(amount):
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def tile_files(wildcards):
    plan = plan_of(wildcards.dataset)
    return expand(
        "results/{dataset}/tiles/{fingerprint}/{job}.zip",
        dataset=wildcards.dataset,
        fingerprint=plan.fingerprint,
        job=range(len(plan.jobs)),
    )


def margins_of(wildcards):
    settings = config["datasets"].get(wildcards.dataset) or config[wildcards.dataset]
    return settings.get("margins", "calibrated")


def wants_direct_links(wildcards):
    return config["network"]["direct_links"]


def dataset_settings(wildcards):
    name = wildcards.dataset
    settings = {name: config["datasets"].get(name) or config[name]}
    if name in ("icgc", "demo"):
        settings["prepare"] = config["prepare"]
    return settings | {key: config[key] for key in ANALYSIS_KEYS}


def user_files(wildcards):
    layers = layer_settings(config["datasets"][wildcards.dataset]).values()
    files = [own[key] for own in layers for key in ("file", "sequenced") if key in own]
    for path in files:
        if not Path(path).is_file():
            raise WorkflowError(
                f"{path} does not exist. Correct the config key datasets.{wildcards.dataset}."
            )
    return files


def icgc_file(project, layer):
    return ICGC_FILE.format(release=config["icgc"]["release"], project=project, layer=layer)


def raw_file(layer):
    def of_dataset(wildcards):
        if wildcards.dataset == "demo":
            return DEMO_FILES[layer]
        paper = wildcards.dataset == "paper"
        return icgc_file(PAPER_PROJECT if paper else config["icgc"]["project"], layer)

    return of_dataset


def candidates(wildcards):
    if not only_cohort_expression(config["prepare"]):
        return {}
    return {"donors": f"results/{wildcards.get('dataset', 'icgc')}/prepare/candidates.json"}


def wanted_donors(wildcards):
    return candidates(wildcards) if wildcards.layer == "rna" else {}


def paper_has_genes():
    """Whether the paper's mutations are here already, or this run fetches them and can."""
    if Path(icgc_file(PAPER_PROJECT, "mutation")).exists() and GTF.exists():
        return True
    if config["icgc"]["project"] != PAPER_PROJECT or not is_requested("all", "icgc"):
        return False
    return read_json(checkpoints.probe_gene_sources.get().output.reachable)


def gene_table(dataset):
    if dataset in ("icgc", "demo") or (dataset == "paper" and paper_has_genes()):
        return [f"results/{dataset}/tables/mutation_genes.tsv"]
    return []


def dataset_outputs(dataset):
    patterns = [*rules.edges.output, *rules.modules.output, *rules.html_report.output]
    for step in ("nearest_correlation", "direct_links"):
        if config["network"][step]:
            patterns += getattr(rules, step).output
    if plan_of(dataset).variables <= MOST_VARIABLES_IN_SQUARE_TABLES:
        patterns += rules.square_tables.output
    # expand() refuses patterns that are marked for the report.
    return expand(["".join(path) for path in patterns + FIGURES_AND_TABLES], dataset=dataset)


def case_study_outputs(wildcards):
    return [*dataset_outputs("paper"), *CASE_STUDY_TABLES, "results/reproduction.tsv"]


def case_study_with_genes(wildcards):
    """ICGC's mutations complete a case study that has been run."""
    wanted = config["icgc"]["project"] == PAPER_PROJECT
    return (
        case_study_outputs(wildcards)
        if wanted and Path("results/paper/estimate.h5").exists()
        else []
    )


def simulation_outputs(wildcards):
    return [*rules.summarise_simulations.output, "results/reproduction.tsv"]


def outputs_of(dataset):
    return lambda wildcards: dataset_outputs(dataset)


def default_outputs():
    """A function for each, so that one dataset's failure does not hide the others' jobs."""
    built_in = [case_study_outputs, simulation_outputs, outputs_of("icgc")]
    return [outputs_of(name) for name in config["datasets"]] or built_in


def batch_files(study, most=None):
    batches = min(most or config["simulations"]["batches"], config["simulations"]["replicates"])
    return expand(
        "results/simulations/replicates/{study}/{batch}-of-{batches}.parquet",
        study=study,
        batch=range(batches),
        batches=batches,
    )


def is_requested(*targets):
    """A cluster job does not know the run's targets, but by then its inputs exist."""
    requested = set(workflow.dag_settings.targets or ["all"])
    return workflow.is_main_process and not requested.isdisjoint(targets)


def claim_tables(wildcards):
    """The claims of the studies that this run makes; both, if it names neither."""
    wanted = [
        table for table, targets in CLAIM_TABLES.items() if is_requested("all", "paper", *targets)
    ]
    return wanted or list(CLAIM_TABLES)
