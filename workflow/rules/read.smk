# The user's own tables → dataset.h5


rule read_tables:
    input:
        user_files,
    output:
        dataset="results/{dataset}/dataset.h5",
    log:
        "logs/{dataset}/read.log",
    wildcard_constraints:
        dataset=USER_DATASET,
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: config["datasets"][wildcards.dataset],
    script:
        "../scripts/read_tables.py"
