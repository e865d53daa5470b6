from copulanet.analysis.genes import load_with_genes
from copulanet.files import write_table
from copulanet.job import job
from copulanet.paper.case_study import case_study_claims
from copulanet.paper.claims import write_claims
from copulanet.paper.contingency import contingency_tables, extreme_pairs

with job(snakemake.log[0], snakemake.threads):
    fit = load_with_genes(snakemake.input.estimate, snakemake.input.genes)
    pairs = extreme_pairs(fit)
    write_table(pairs, snakemake.output.pairs)
    write_table(contingency_tables(pairs), snakemake.output.contingency)
    write_claims(case_study_claims(fit, pairs), snakemake.output.claims)
