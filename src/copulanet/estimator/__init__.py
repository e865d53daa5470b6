"""The pairwise likelihood of the Gaussian copula. Knows nothing of files or biology."""
