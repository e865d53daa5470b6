from copulanet.files import write_json
from copulanet.icgc.layers import read_mutations, read_proteins, read_specimens, shared_donors
from copulanet.job import job

with job(snakemake.log[0]):
    specimens = read_specimens(snakemake.input.specimen, snakemake.params.specimen_types)
    proteins = read_proteins(snakemake.input.protein, specimens)
    mutations = read_mutations(snakemake.input.mutation, specimens)
    write_json(shared_donors(proteins, mutations), snakemake.output.donors)
