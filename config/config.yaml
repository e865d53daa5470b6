# The defaults. Written by scripts/describe-settings.

# Your own tables. If any are listed, they are what a bare run builds, into results/<name>/.
datasets: {}
#  study:
#    layers:
#      rna: { file: data/counts.tsv, normalise: deseq2, top: 2000 }
#      protein: data/protein.csv
#      mutation: { file: data/calls.maf, min_carriers: 3 }
#    match: tcga

# Seeds all that is random.
seed: 2025
# edges stores only the pairs that can become edges, in a fraction of the disk.
store: "all"

edges:
  # An edge's largest q-value.
  max_q: 0.05
  # An edge's least |rho|.
  min_abs_rho: 0.3
  # Correct all pairs as one family, not each pair of layers alone.
  pooled: false
  # The cap on edges.tsv and network.graphml.
  max_rows: 250000

network:
  # Of the modules; higher gives smaller ones.
  resolution: 1
  # Also write the nearest valid correlation matrix.
  nearest_correlation: false
  # Also run the graphical lasso.
  direct_links: false
  # Higher gives fewer direct links.
  ebic_gamma: 0.5

figures:
  # A network is drawn for each, by the paper's rule.
  thresholds: [0.3, 0.5, 0.7, 0.9]
  # The paper's hubs have links above this rho.
  hub_threshold: 0.7
  # The paper's hubs have more links than this.
  hub_degree: 10

report:
  # Keep each sample's values out of report.html, which then cannot plot an edge's data.
  omit_sample_values: false

# A copy of ICGC's bucket, an earlier resources/ or the portal's files; no network.
mirror: null

tiles:
  # Variables along a tile's side; null sizes it from the data.
  size: null
  # The most jobs that share the tiles.
  max_jobs: 64
  # Above this many variables, results stay in parts, and many jobs walk them.
  linked_above: 25000

paper:
  # Where the authors' table is.
  url: "https://raw.githubusercontent.com/ekaterinatomilina/Supplementary-material-for-Multi-omics-network-inference-with-a-Gaussian-copula-model/4b09667fc2150af6a499346993727d7209123c0f/data.csv"
  # Its checksum.
  sha256: "bc15816d8ee568076fab692fc975cccb7be8ea08aeba129de9927afa910ffe24"
  # As for a dataset of your own.
  margins: "heterocop"

icgc:
  # A project code.
  project: "BRCA-US"
  # Of ICGC's data.
  release: 28
  # The S3 server.
  endpoint: "https://object.genomeinformatics.org"
  # The open bucket on it.
  bucket: "icgc25k-open"
  # Parallel downloads.
  transfers: 8
  # As for a dataset of your own.
  margins: "heterocop"
  # mutation:burden, rna:depth or both.
  adjust_for: []
  # As for a dataset of your own.
  hidden_factors: 0

ensembl:
  # The genes; its genome build must be the mutations'.
  gtf: "https://ftp.ensembl.org/pub/release-75/gtf/homo_sapiens/Homo_sapiens.GRCh37.75.gtf.gz"

prepare:
  # A specimen is kept if its type starts with one of these.
  specimen_types: ["Primary tumour", "Recurrent tumour", "Metastatic tumour"]
  # How a donor's samples are joined.
  replicates: "mean"
  # As for a layer.
  normalise: "deseq2"
  # all downloads every donor's expression.
  size_factors_from: "cohort"
  # As for a layer.
  rounding: "up"
  # all keeps donors who lack a layer.
  donors: "common"
  # all keeps genes that only RNA or only protein has.
  genes: "common"
  # As for a layer.
  min_carriers: 2

demo:
  # As for a dataset of your own.
  margins: "calibrated"
  # mutation:burden, rna:depth or both.
  adjust_for: []
  # As for a dataset of your own.
  hidden_factors: 0

simulations:
  # For simulations and calibration.
  replicates: 500
  # Jobs for each study; the results do not depend on it.
  batches: 8
