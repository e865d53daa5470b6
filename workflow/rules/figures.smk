# The figures of any dataset, and the numbers behind them.

FIGURES = figure_files(
    "results/{dataset}/figures",
    {
        "histograms": "histograms",
        "copula_vs_spearman": "copula_vs_ranks",
        "copula_vs_kendall": "copula_vs_ranks",
        "links_by_threshold": "links_by_threshold",
        "network_copula": "threshold_network",
        "network_spearman": "threshold_network",
        "network_kendall": "threshold_network",
    },
)
TABLES = [
    *expand(
        "results/{{dataset}}/tables/{name}.tsv",
        name=[
            "histograms",
            "copula_vs_spearman",
            "copula_vs_kendall",
            "links_by_threshold",
            "network_sizes",
            "network_edges",
            "network_nodes",
        ],
    ),
    reported("results/{dataset}/tables/hubs.tsv"),
]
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
