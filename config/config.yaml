# The defaults. README.md, beside this file, describes every key.

# A folder that holds the downloads by file name, for machines with no network.
mirror: null

# Seeds everything that is random, network layouts included.
seed: 2025

# The authors' preprocessed breast-cancer table.
paper:
  url: https://raw.githubusercontent.com/ekaterinatomilina/Supplementary-material-for-Multi-omics-network-inference-with-a-Gaussian-copula-model/4b09667fc2150af6a499346993727d7209123c0f/data.csv
  sha256: bc15816d8ee568076fab692fc975cccb7be8ea08aeba129de9927afa910ffe24
  margins: heterocop

tiles:
  size: null # variables along a tile's side; null sizes it from the data
  max_jobs: 64

# The paper's rule: an edge wherever the coefficient passes a threshold.
figures:
  thresholds: [0.3, 0.5, 0.7, 0.9]
  hub_threshold: 0.7
  hub_degree: 10
