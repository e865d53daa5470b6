# The paper's case study, on the table that its authors published.

CASE_STUDY_TABLES = [
    "results/paper/tables/contingency.tsv",
    "results/paper/tables/contingency_pairs.tsv",
    "results/paper/tables/claims.tsv",
]


rule read_published_table:
    input:
        table="resources/paper/data.csv",
    output:
        dataset="results/paper/dataset.h5",
    log:
        "logs/paper/read.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/read_published_table.py"


rule case_study_tables:
    input:
        estimate="results/paper/estimate.h5",
        genes=lambda wildcards: gene_table("paper"),
    output:
        contingency=reported("results/paper/tables/contingency.tsv"),
        pairs="results/paper/tables/contingency_pairs.tsv",
        claims="results/paper/tables/claims.tsv",
    log:
        "logs/paper/tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/case_study_tables.py"


rule reproduction:
    input:
        claims=claim_tables,
    output:
        table=reported("results/reproduction.tsv"),
    log:
        "logs/reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        studies=list(CLAIM_TABLES),
    script:
        "../scripts/reproduction.py"
