# The defaults. README.md, beside this file, describes every key.

# A folder that holds the downloads by file name, for machines with no network.
mirror: null

# Seeds everything that is random, network layouts included.
seed: 2025

# Your own tables. If any are listed, they are what a bare run builds, into results/<name>/.
datasets: {}
#  study:
#    layers:
#      rna: { file: data/counts.tsv, normalise: deseq2, top: 2000 }
#      protein: data/protein.csv
#      mutation: { file: data/calls.maf, min_carriers: 3 }
#    match: tcga

# The authors' preprocessed breast-cancer table.
paper:
  url: https://raw.githubusercontent.com/ekaterinatomilina/Supplementary-material-for-Multi-omics-network-inference-with-a-Gaussian-copula-model/4b09667fc2150af6a499346993727d7209123c0f/data.csv
  sha256: bc15816d8ee568076fab692fc975cccb7be8ea08aeba129de9927afa910ffe24
  margins: heterocop

# The case study rebuilt from ICGC's open release.
icgc:
  project: BRCA-US
  release: 28
  endpoint: https://object.genomeinformatics.org
  bucket: icgc25k-open
  transfers: 8 # parallel downloads
  margins: heterocop

# Genes by position. The build must be the mutations' own: GRCh37 for release 28.
ensembl:
  gtf: https://ftp.ensembl.org/pub/release-75/gtf/homo_sapiens/Homo_sapiens.GRCh37.75.gtf.gz

# From ICGC's files to a dataset, for `icgc` and `demo`.
prepare:
  specimen_types: [Primary tumour, Recurrent tumour, Metastatic tumour] # matched at the start
  replicates: mean # or median: how a donor's samples are joined
  normalise: deseq2 # or poscounts, none
  size_factors_from: cohort # or all, which downloads every donor's expression
  rounding: up # or nearest, none
  donors: common # or all: keep donors who lack a layer
  genes: common # or all: keep genes that only RNA or only protein has
  min_carriers: 2

demo:
  margins: calibrated

simulations:
  replicates: 500
  batches: 8 # jobs for each study; the results do not depend on it

tiles:
  size: null # variables along a tile's side; null sizes it from the data
  max_jobs: 64

# The pairs that count as edges.
edges:
  max_q: 0.05
  min_abs_rho: 0.3
  pooled: false # true corrects all pairs as one family, not each pair of layers alone
  max_rows: 250000 # in edges.tsv and network.graphml; edges.parquet has every edge

network:
  resolution: 1 # of the modules; higher gives smaller ones
  nearest_correlation: false # true also writes the nearest valid correlation matrix
  direct_links: false # true also runs the graphical lasso
  ebic_gamma: 0.5 # higher gives fewer direct links

# The paper's rule: an edge wherever the coefficient passes a threshold.
figures:
  thresholds: [0.3, 0.5, 0.7, 0.9]
  hub_threshold: 0.7
  hub_degree: 10
