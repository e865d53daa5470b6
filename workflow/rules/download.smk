# Downloads run on the login node, since compute nodes often have no network.


rule download_published_table:
    output:
        file="resources/paper/data.csv",
    log:
        "logs/download/published_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        url=config["paper"]["url"],
        sha256=config["paper"]["sha256"],
    script:
        "../scripts/download.py"


use rule download_published_table as download_gtf with:
    output:
        file=GTF,
    log:
        "logs/download/gtf.log",
    params:
        url=config["ensembl"]["gtf"],
        sha256=None,


rule download_icgc_layer:
    input:
        unpack(wanted_donors),
    output:
        file=ICGC_FILE,
        manifest="resources/icgc/release_{release}/{project}/{layer}.manifest.tsv",
    log:
        "logs/download/{release}.{project}.{layer}.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/download_icgc.py"


# Never fails, so that the paper's results need not wait for genes that cannot be had.
checkpoint probe_gene_sources:
    output:
        reachable=PROBE,
    log:
        "logs/download/probe.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        project=PAPER_PROJECT,
    script:
        "../scripts/probe_gene_sources.py"
