# How the Snakemake workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: >-
      No flag is needed. The rules call the copulanet package, so run them from a clone of the
      repository, or install the package first. The target `demo` needs no data
      and no network.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
