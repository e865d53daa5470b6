# ICGC's files, real or synthetic → dataset.h5 and the genes of its mutations


rule generate_demo:
    output:
        layers=DEMO_FILES.values(),
        gtf=DEMO_GTF,
        truth="results/demo/raw/truth.tsv",
        notice="results/demo/SYNTHETIC.txt",
    log:
        "logs/demo/generate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
    script:
        "../scripts/generate_demo.py"


rule candidate_donors:
    input:
        specimen=raw_file("specimen"),
        protein=raw_file("protein"),
        mutation=raw_file("mutation"),
    output:
        donors="results/{dataset,icgc|demo}/prepare/candidates.json",
    log:
        "logs/{dataset}/candidates.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        specimen_types=config["prepare"]["specimen_types"],
    script:
        "../scripts/candidate_donors.py"


rule read_expression:
    input:
        unpack(candidates),
        specimen=raw_file("specimen"),
        rna=raw_file("rna"),
    output:
        counts="results/{dataset,icgc|demo}/prepare/counts.parquet",
    log:
        "logs/{dataset}/expression.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2500),
        runtime=growing(30),
    params:
        specimen_types=config["prepare"]["specimen_types"],
        replicates=config["prepare"]["replicates"],
    script:
        "../scripts/read_expression.py"


rule build_cohort:
    input:
        specimen=raw_file("specimen"),
        protein=raw_file("protein"),
        mutation=raw_file("mutation"),
        counts="results/{dataset}/prepare/counts.parquet",
    output:
        dataset="results/{dataset,icgc|demo}/dataset.h5",
        steps="results/{dataset,icgc|demo}/tables/preparation.tsv",
        size_factors="results/{dataset,icgc|demo}/tables/size_factors.tsv",
    log:
        "logs/{dataset}/cohort.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(4000),
        runtime=growing(15),
    params:
        choices=config["prepare"],
        adjustment=adjustment_settings,
    script:
        "../scripts/build_cohort.py"


rule annotate_mutations:
    input:
        dataset="results/{dataset}/dataset.h5",
        mutation=raw_file("mutation"),
        gtf=branch(evaluate("{dataset} == 'demo'"), then=DEMO_GTF, otherwise=GTF),
    output:
        genes="results/{dataset,paper|icgc|demo}/tables/mutation_genes.tsv",
    log:
        "logs/{dataset}/annotate.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(4000),
        runtime=growing(15),
    script:
        "../scripts/annotate_mutations.py"
