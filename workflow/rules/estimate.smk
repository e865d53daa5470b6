# dataset.h5 → a plan → tiles, as separate jobs → estimate.h5


checkpoint plan:
    input:
        dataset="results/{dataset}/dataset.h5",
    output:
        plan="results/{dataset}/plan.json",
    log:
        "logs/{dataset}/plan.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        margins=setting("margins"),
        floor=lambda wildcards: floor_of(dataset_settings(config, wildcards.dataset)),
        method=method_digest(),
    script:
        "../scripts/plan.py"


rule estimate_tiles:
    input:
        dataset="results/{dataset}/dataset.h5",
        plan="results/{dataset}/plan.json",
    output:
        tiles=temp("results/{dataset}/tiles/{fingerprint}/{job}.h5"),
    log:
        "logs/{dataset}/tiles/{fingerprint}-{job}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=from_plan(memory_mb, "estimate_tiles"),
        runtime=from_plan(runtime_minutes, "estimate_tiles"),
    script:
        "../scripts/estimate_tiles.py"


rule gather:
    input:
        dataset="results/{dataset}/dataset.h5",
        plan="results/{dataset}/plan.json",
        tiles=tile_files,
    output:
        estimate="results/{dataset}/estimate.h5",
    log:
        "logs/{dataset}/gather.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "gather"),
        runtime=from_plan(runtime_minutes, "gather"),
    script:
        "../scripts/gather.py"
