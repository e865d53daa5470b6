from copulanet.dataset import read_variables
from copulanet.files import write_table
from copulanet.hdf5 import open_stored
from copulanet.icgc.annotate import annotate_mutations
from copulanet.job import job

with job(snakemake.log[0]):
    with open_stored(snakemake.input.dataset) as file:
        variables = read_variables(file)
    names = variables.loc[variables["layer"] == "mutation", "name"]
    genes = annotate_mutations(snakemake.input.mutation, snakemake.input.gtf, list(names))
    write_table(genes, snakemake.output.genes)
