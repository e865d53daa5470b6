# Where each kind of dataset gets its files.
from copulanet.analysis.config import dataset_settings, layer_settings
from copulanet.analysis.config import files_of as listed_files
from copulanet.analysis.settings import ADJUSTMENT, SAMPLES, names
from copulanet.files import read_json
from copulanet.icgc.choices import only_cohort_expression
from copulanet.icgc.download.layout import LAYER_FILES
from copulanet.read.naming import files_in

PAPER_PROJECT = "BRCA-US"
ICGC_FILE = "resources/icgc/release_{release}/{project}/{layer}.tsv.gz"
GTF = Path("resources/ensembl", Path(config["ensembl"]["gtf"]).name)
PROBE = "resources/gene_sources.json"
DEMO_GTF = "results/demo/raw/genes.gtf.gz"
DEMO_FILES = {
    layer: Path("results/demo/raw", name.format(project="DEMO"))
    for layer, name in LAYER_FILES.items()
}


wildcard_constraints:
    layer="|".join(LAYER_FILES),


def adjustment_settings(wildcards):
    own = dataset_settings(config, wildcards.dataset)
    return {key: own[key] for key in (*names(ADJUSTMENT), "asked_margins") if own.get(key)}


def reading_settings(wildcards):
    own = config["datasets"][wildcards.dataset].items()
    reading = {key: value for key, value in own if key in ("layers", *names(SAMPLES))}
    return reading | adjustment_settings(wildcards)


def user_files(wildcards):
    layers = layer_settings(config["datasets"][wildcards.dataset]).values()
    given = [own[key] for own in layers for key in ("file", "sequenced") if key in own]
    files = [path for own in given for path in listed_files(own)]
    if sheet := config["datasets"][wildcards.dataset].get("sample_sheet"):
        files.append(sheet if isinstance(sheet, str) else sheet["file"])
    for path in files:
        if not files_in(path):
            raise WorkflowError(
                f"{path} does not exist, or holds no files. "
                f"Correct the config key datasets.{wildcards.dataset}."
            )
    return [own for path in files for own in files_in(path)]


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
