# report.html: a dataset's results as one page.


rule html_report:
    input:
        estimate="results/{dataset}/estimate.h5",
        edges=rules.edges.output,
        modules=rules.modules.output,
        figures=rules.figures.output,
        direct_links=branch(wants_direct_links, then=rules.direct_links.output),
        reproduction=branch(evaluate("{dataset} == 'paper'"), then="results/reproduction.tsv"),
    output:
        page=reported("results/{dataset}/report.html"),
    log:
        "logs/{dataset}/report.log",
    conda:
        ENVIRONMENT
    resources:
        # Like the edges, it walks all pairs with their q-values.
        mem_mb=from_plan(memory_mb, "edges"),
        runtime=from_plan(runtime_minutes, "figures"),
    params:
        settings=dataset_settings,
        seed=config["seed"],
    script:
        "../scripts/report.py"
