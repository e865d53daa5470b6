# A dataset's plan, and the jobs and resources that follow from it.
from contextlib import suppress

from snakemake.exceptions import IncompleteCheckpointException

from copulanet.store.plan import Plan, floor_of
from copulanet.store.resources import UNPLANNED, memory_mb, runtime_minutes
from copulanet.versions import method_digest


def plan_of(dataset):
    return Plan.load(checkpoints.plan.get(dataset=dataset).output.plan)


def from_plan(model, step):
    def resource(wildcards, threads, attempt):
        try:
            plan = plan_of(wildcards.dataset)
        except IncompleteCheckpointException:
            # As in a dry run. Snakemake asks again once the plan is made.
            plan = UNPLANNED
        return model(step, plan, threads, attempt)

    return resource


def growing(amount):
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def tile_files(wildcards):
    plan = plan_of(wildcards.dataset)
    return expand(
        "results/{dataset}/tiles/{fingerprint}/{job}.h5",
        dataset=wildcards.dataset,
        fingerprint=plan.fingerprint,
        job=range(len(plan.jobs)),
    )


def surveys(wildcards):
    """A large result is walked by as many jobs as estimated it."""
    plan = plan_of(wildcards.dataset)
    jobs = len(plan.jobs) if plan.linked else 0
    stems = [f"results/{wildcards.dataset}/surveys/{job}-of-{jobs}" for job in range(jobs)]
    return {
        "surveys": [f"{stem}.npz" for stem in stems],
        "tables": [f"{stem}.parquet" for stem in stems],
    }


def kept_surveys(wildcards):
    """Unless the result is known to be in parts, a file that nothing makes: `edges` is chosen."""
    # From the disk: the choice is made before Snakemake knows whether the checkpoint is done.
    path = Path("results", wildcards.dataset, "plan.json")
    with suppress(OSError, ValueError, TypeError):
        if Plan.load(path).linked:
            files = surveys(wildcards)
            return {"surveys": files["surveys"], "parts": files["tables"]}
    return {"parts": f"{path}.is-not-in-parts-so-run-the-same-command-again"}


def comparisons(wildcards):
    jobs = len(plan_of(wildcards.dataset).jobs)
    return [f"results/{wildcards.dataset}/comparisons/{job}-of-{jobs}.h5" for job in range(jobs)]


def setting(name):
    return lambda wildcards: dataset_settings(config, wildcards.dataset)[name]
