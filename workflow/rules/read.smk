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
    resources:
        mem_mb=lambda wildcards, input, attempt: (1500 + 20 * int(input.size_mb))
        * 2 ** (attempt - 1),
        runtime=growing(30),
    params:
        settings=reading_settings,
    script:
        "../scripts/read_tables.py"
