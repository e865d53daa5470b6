# estimate.h5 → edges → modules; and on request a valid matrix and direct links


rule edges:
    input:
        estimate="results/{dataset}/estimate.h5",
        genes=lambda wildcards: gene_table(wildcards.dataset),
    output:
        variables="results/{dataset}/variables.tsv",
        edges=reported("results/{dataset}/edges.tsv"),
        all_edges="results/{dataset}/edges.parquet",
        summary="results/{dataset}/edges.json",
        dropped=reported("results/{dataset}/tables/dropped.tsv"),
        support=reported("results/{dataset}/tables/support.tsv"),
        figure=figure_files("results/{dataset}/figures", {"support": "support"}),
    log:
        "logs/{dataset}/edges.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=from_plan(memory_mb, "edges"),
        runtime=from_plan(runtime_minutes, "edges"),
    params:
        edges=config["edges"],
        thresholds=config["figures"]["thresholds"],
    script:
        "../scripts/edges.py"


rule modules:
    input:
        estimate="results/{dataset}/estimate.h5",
        genes=lambda wildcards: gene_table(wildcards.dataset),
        edges="results/{dataset}/edges.tsv",
    output:
        variables=reported("results/{dataset}/modules.tsv"),
        modules=reported("results/{dataset}/tables/module_summary.tsv"),
        summary="results/{dataset}/modules.json",
        graph="results/{dataset}/network.graphml",
    log:
        "logs/{dataset}/modules.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "modules"),
        runtime=from_plan(runtime_minutes, "modules"),
    params:
        edges=config["edges"],
        resolution=config["network"]["resolution"],
        seed=config["seed"],
    script:
        "../scripts/modules.py"


rule nearest_correlation:
    input:
        estimate="results/{dataset}/estimate.h5",
    output:
        matrix="results/{dataset}/nearest_correlation.tsv",
        summary="results/{dataset}/nearest_correlation.json",
    log:
        "logs/{dataset}/nearest_correlation.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    script:
        "../scripts/nearest_correlation.py"


rule direct_links:
    input:
        estimate="results/{dataset}/estimate.h5",
    output:
        links=reported("results/{dataset}/direct_links.tsv"),
        summary="results/{dataset}/direct_links.json",
        path="results/{dataset}/tables/direct_links_path.tsv",
    log:
        "logs/{dataset}/direct_links.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
    params:
        edges={key: config["edges"][key] for key in ("max_q", "pooled")},
        gamma=config["network"]["ebic_gamma"],
    script:
        "../scripts/direct_links.py"
