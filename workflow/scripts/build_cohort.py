from copulanet.files import write_table
from copulanet.icgc.cohort import build_cohort
from copulanet.icgc.expression import Expression
from copulanet.icgc.layers import read_mutations, read_proteins, read_specimens
from copulanet.job import job
from copulanet.store.margins import save_dataset

with job(snakemake.log[0]):
    choices = snakemake.params.choices
    specimens = read_specimens(snakemake.input.specimen, choices["specimen_types"])
    cohort = build_cohort(
        Expression.load(snakemake.input.counts),
        read_proteins(snakemake.input.protein, specimens, choices["replicates"]),
        read_mutations(snakemake.input.mutation, specimens),
        choices,
        snakemake.params.adjustment,
    )
    cohort.dataset.synthetic = snakemake.wildcards.dataset == "demo"
    save_dataset(cohort.dataset, snakemake.output.dataset, snakemake.threads)
    write_table(cohort.steps, snakemake.output.steps)
    write_table(cohort.size_factors.to_frame(), snakemake.output.size_factors, index=True)
