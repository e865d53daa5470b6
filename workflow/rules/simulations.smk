# The paper's simulation study, and our calibration study.
# A batch takes every k-th replicate, each with its own seed.

SIMULATION_FIGURES = figure_files(
    "results/simulations/figures",
    {
        "mse": "pair_errors",
        "variance": "pair_errors",
        "squared_bias": "pair_errors",
        "parametric_well_specified": "parametric",
        "parametric_misspecified": "parametric",
        "threshold": "threshold_example",
        "comonotonicity": "extremes",
        "countermonotonicity": "extremes",
        "roc": "roc",
    },
)
SIMULATION_TABLES = [
    reported("results/simulations/tables/pair_errors.tsv"),
    reported("results/simulations/tables/matrix_errors.tsv"),
    *expand(
        "results/simulations/tables/{name}.tsv",
        name=["threshold", "comonotonicity", "countermonotonicity", "matrices", "roc", "claims"],
    ),
]
CALIBRATIONS = ["false_positives", "coverage", "discoveries"]


rule simulate_batch:
    input:
        branch(evaluate("{study} == 'permuted'"), then="results/paper/dataset.h5"),
    output:
        rows=r"results/simulations/replicates/{study,[a-z]+}/{batch,\d+}-of-{batches,\d+}.parquet",
    log:
        "logs/simulations/{study}/{batch}-of-{batches}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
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
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        seed=config["seed"],
    script:
        "../scripts/summarise_simulations.py"


rule summarise_calibration:
    input:
        permuted=batch_files("permuted", most=1),
        sparse=batch_files("sparse", most=1),
        coverage=batch_files("coverage"),
        discoveries=batch_files("discoveries"),
        confounded=batch_files("confounded"),
        conditional=batch_files("conditional"),
    output:
        figures=figure_files("results/calibration/figures", {name: name for name in CALIBRATIONS}),
        tables=expand("results/calibration/tables/{name}.tsv", name=CALIBRATIONS),
        adjusted=multiext(
            "results/calibration/tables/adjusted_", "estimates.tsv", "false_positives.tsv"
        ),
    log:
        "logs/simulations/calibration.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/summarise_calibration.py"
