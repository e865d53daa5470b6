from copulanet.files import write_table
from copulanet.job import job
from copulanet.prepare.cohort import build_cohort
from copulanet.prepare.expression import Expression
from copulanet.prepare.layers import read_mutations, read_proteins, read_specimens

with job(snakemake.log[0]):
    choices = snakemake.params.choices
    specimens = read_specimens(snakemake.input.specimen, choices["specimen_types"])
    cohort = build_cohort(
        Expression.load(snakemake.input.counts),
        read_proteins(snakemake.input.protein, specimens, choices["replicates"]),
        read_mutations(snakemake.input.mutation, specimens),
        choices,
    )
    cohort.dataset.synthetic = snakemake.wildcards.dataset == "demo"
    cohort.dataset.save(snakemake.output.dataset)
    write_table(cohort.steps, snakemake.output.steps)
    write_table(cohort.size_factors.to_frame(), snakemake.output.size_factors, index=True)
