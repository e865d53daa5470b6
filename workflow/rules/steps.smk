# estimate.h5 → the results. copulanet/analysis/steps.py says what each step needs and writes.


rule checks:
    input:
        unpack(needs("checks")),
    output:
        writes("checks"),
    log:
        "logs/{dataset}/checks.log",
    # Beside the modules it is free; before the edges it would keep them from the other cores.
    priority: -1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "figures"),
        runtime=growing(15),
    params:
        step="checks",
        settings=settings_of("checks"),
    script:
        "../scripts/step.py"


rule survey:
    input:
        estimate="results/{dataset}/estimate.h5",
    output:
        counts=temp(r"results/{dataset}/surveys/{job}-of-{jobs,\d+}.npz"),
        edges=temp(r"results/{dataset}/surveys/{job}-of-{jobs,\d+}.parquet"),
    log:
        "logs/{dataset}/survey/{job}-of-{jobs}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "survey"),
        runtime=from_plan(runtime_minutes, "survey"),
    params:
        settings=settings_of("edges"),
    script:
        "../scripts/survey.py"


rule edges:
    input:
        unpack(surveys),
        unpack(needs("edges")),
    output:
        writes("edges"),
    log:
        "logs/{dataset}/edges.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=from_plan(memory_mb, "edges"),
        runtime=from_plan(runtime_minutes, "edges"),
    params:
        step="edges",
        settings=settings_of("edges"),
    script:
        "../scripts/step.py"


use rule edges as edges_in_parts with:
    input:
        unpack(kept_surveys),
        unpack(needs("edges")),
    output:
        [directory(own) if own.endswith(".parquet") else own for own in writes("edges")],
    threads: 1
    resources:
        mem_mb=from_plan(memory_mb, "edges_in_parts"),
        runtime=from_plan(runtime_minutes, "edges_in_parts"),


# Snakemake must know whether an output is a folder before it knows the plan: hence two rules.
ruleorder: edges_in_parts > edges


rule modules:
    input:
        unpack(needs("modules")),
    output:
        writes("modules"),
    log:
        "logs/{dataset}/modules.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "modules"),
        runtime=from_plan(runtime_minutes, "modules"),
    params:
        step="modules",
        settings=settings_of("modules"),
    script:
        "../scripts/step.py"


rule meaning:
    input:
        unpack(needs("meaning")),
    output:
        writes("meaning"),
    log:
        "logs/{dataset}/meaning.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "modules"),
        runtime=growing(30),
    params:
        step="meaning",
        settings=settings_of("meaning"),
    script:
        "../scripts/step.py"


rule compare_tiles:
    input:
        estimate="results/{dataset}/estimate.h5",
    output:
        part=temp(r"results/{dataset}/comparisons/{job}-of-{jobs,\d+}.h5"),
    log:
        "logs/{dataset}/compare/{job}-of-{jobs}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "compare_tiles"),
        runtime=from_plan(runtime_minutes, "compare_tiles"),
    params:
        settings=settings_of("differences"),
    script:
        "../scripts/compare_tiles.py"


rule differences:
    input:
        unpack(needs("differences")),
        parts=comparisons,
    output:
        writes("differences"),
    log:
        "logs/{dataset}/differences.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "differences"),
        runtime=from_plan(runtime_minutes, "differences"),
    params:
        step="differences",
        settings=settings_of("differences"),
    script:
        "../scripts/step.py"


rule figures:
    input:
        unpack(needs("figures")),
    output:
        writes("figures"),
    log:
        "logs/{dataset}/figures.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "figures"),
        runtime=from_plan(runtime_minutes, "figures"),
    params:
        step="figures",
        settings=settings_of("figures"),
    script:
        "../scripts/step.py"


rule square_tables:
    input:
        unpack(needs("square_tables")),
    output:
        writes("square_tables"),
    log:
        "logs/{dataset}/square_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        step="square_tables",
        settings=settings_of("square_tables"),
    script:
        "../scripts/step.py"


rule nearest_correlation:
    input:
        unpack(needs("nearest_correlation")),
    output:
        writes("nearest_correlation"),
    log:
        "logs/{dataset}/nearest_correlation.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        step="nearest_correlation",
        settings=settings_of("nearest_correlation"),
    script:
        "../scripts/step.py"


rule direct_links:
    input:
        unpack(needs("direct_links")),
    output:
        writes("direct_links"),
    log:
        "logs/{dataset}/direct_links.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
    params:
        step="direct_links",
        settings=settings_of("direct_links"),
    script:
        "../scripts/step.py"


rule html_report:
    input:
        unpack(needs("html_report")),
        claims=branch(evaluate("{dataset} == 'paper'"), then=CLAIMS),
    output:
        writes("html_report"),
    log:
        "logs/{dataset}/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=from_plan(memory_mb, "edges"),
        runtime=from_plan(runtime_minutes, "figures"),
    params:
        step="html_report",
        settings=settings_of("html_report"),
    script:
        "../scripts/step.py"
