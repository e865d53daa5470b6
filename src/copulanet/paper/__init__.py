"""The paper's breast-cancer case study: its table, its results, and how ours compare."""
