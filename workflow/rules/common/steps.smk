# A rule's inputs, outputs and settings, from its step in copulanet/analysis/steps.py.
from copulanet.analysis import earlier
from copulanet.analysis.steps import STEPS, SUMMARY, closing_words, wanted_steps

CLAIMS = "results/reproduction.tsv"


def files_of(steps, dataset):
    return [f"results/{dataset}/{name}" for step in steps for name in step.writes]


def files_read(step, dataset):
    settings = dataset_settings(config, dataset)
    for key in STEPS[step].reads:
        for path in [settings[key]] if isinstance(settings[key], str) else settings[key] or []:
            if not Path(path).is_file():
                raise WorkflowError(
                    f"{path} does not exist. Correct the config key datasets.{dataset}.{key}."
                )
            yield path


def needs(step):
    def inputs(wildcards):
        dataset = wildcards.dataset
        settings = dataset_settings(config, dataset)
        before = [STEPS[name] for name in STEPS[step].needs if STEPS[name].is_on(settings)]
        return {
            "estimate": f"results/{dataset}/estimate.h5",
            "genes": gene_table(dataset),
            "before": files_of(before, dataset),
            "given": list(files_read(step, dataset)),
        }

    return inputs


def writes(step):
    return [captioned(path) for path in files_of([STEPS[step]], "{dataset}")]


def settings_of(step):
    def own(wildcards):
        dataset = wildcards.dataset
        labels = {"title": dataset, "claims": CLAIMS if dataset == "paper" else None}
        return STEPS[step].own_settings(dataset_settings(config, dataset) | labels)

    return own


def dataset_outputs(dataset):
    variables = plan_of(dataset).variables
    with plain_errors():
        return files_of(wanted_steps(dataset_settings(config, dataset), variables), dataset)


def result_folders():
    return [Path("results", name) for name in (*config["datasets"], "paper", "icgc", "demo")]


def close_run():
    """Settle each folder of results, and say what was found in those that this run finished."""
    for folder in result_folders():
        if earlier.is_new(folder, SUMMARY):
            print(f"\n{closing_words(folder)}", file=sys.stderr)
        earlier.settle(folder, dataset_settings(config, folder.name))
