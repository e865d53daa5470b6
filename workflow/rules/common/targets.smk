# What each target asks for.

# Each study's claims, and the targets that ask for them.
CLAIM_TABLES = {
    "results/paper/tables/claims.tsv": ("case_study", "icgc"),
    "results/simulations/tables/claims.tsv": ("simulations",),
}


def case_study_outputs(wildcards):
    return [*dataset_outputs("paper"), *CASE_STUDY_TABLES, CLAIMS]


def case_study_with_genes(wildcards):
    """ICGC's mutations complete a case study that has been run."""
    wanted = config["icgc"]["project"] == PAPER_PROJECT
    return (
        case_study_outputs(wildcards)
        if wanted and Path("results/paper/estimate.h5").exists()
        else []
    )


def simulation_outputs(wildcards):
    return [*rules.summarise_simulations.output, CLAIMS]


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


def claim_tables(wildcards):
    """The claims of the studies that this run makes; both, if it names neither."""
    wanted = [
        table for table, targets in CLAIM_TABLES.items() if is_requested("all", "paper", *targets)
    ]
    return wanted or list(CLAIM_TABLES)
