# The figures of any dataset, and the numbers behind them.

FIGURES = expand(
    "results/{{dataset}}/figures/{name}.{suffix}",
    name=[
        "histograms",
        "copula_vs_spearman",
        "copula_vs_kendall",
        "links_by_threshold",
        "network_copula",
        "network_spearman",
        "network_kendall",
    ],
    suffix=["pdf", "png"],
)
TABLES = expand(
    "results/{{dataset}}/tables/{name}.tsv",
    name=[
        "histograms",
        "copula_vs_spearman",
        "copula_vs_kendall",
        "links_by_threshold",
        "network_sizes",
        "network_edges",
        "network_nodes",
        "hubs",
    ],
)
FIGURES_AND_TABLES = FIGURES + TABLES


# One job, because all of them come from one pass over the pairs.
rule figures:
    input:
        estimate="results/{dataset}/estimate.h5",
        genes=lambda wildcards: gene_table(wildcards.dataset),
    output:
        figures=FIGURES,
        tables=TABLES,
    log:
        "logs/{dataset}/figures.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "figures"),
        runtime=from_plan(runtime_minutes, "figures"),
    params:
        thresholds=config["figures"]["thresholds"],
        hub_threshold=config["figures"]["hub_threshold"],
        hub_degree=config["figures"]["hub_degree"],
        seed=config["seed"],
    script:
        "../scripts/figures.py"
