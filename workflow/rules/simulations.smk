# The paper's simulation study. A batch takes every k-th replicate, each with its own seed.

SIMULATION_FIGURES = expand(
    "results/simulations/figures/{name}.{suffix}",
    name=[
        "mse",
        "variance",
        "squared_bias",
        "parametric_well_specified",
        "parametric_misspecified",
        "threshold",
        "comonotonicity",
        "countermonotonicity",
        "roc",
    ],
    suffix=["pdf", "png"],
)
SIMULATION_TABLES = expand(
    "results/simulations/tables/{name}.tsv",
    name=[
        "pair_errors",
        "threshold",
        "comonotonicity",
        "countermonotonicity",
        "matrices",
        "matrix_errors",
        "roc",
        "claims",
    ],
)


rule simulate_batch:
    output:
        rows=r"results/simulations/replicates/{study,[a-z]+}/{batch,\d+}-of-{batches,\d+}.parquet",
    log:
        "logs/simulations/{study}/{batch}-of-{batches}.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        replicates=config["simulations"]["replicates"],
    script:
        "../scripts/simulate_batch.py"


rule summarise_simulations:
    input:
        pairs=batch_files("pairs"),
        matrices=batch_files("matrices"),
    output:
        figures=SIMULATION_FIGURES,
        tables=SIMULATION_TABLES,
    log:
        "logs/simulations/summary.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
    script:
        "../scripts/summarise_simulations.py"
