"""The square tables that stand beside a small estimate.h5."""

from pathlib import Path

from copulanet.files import write_table
from copulanet.network.fit import Fit

# A square table of this many variables is about 50 MB of text.
MOST_VARIABLES_IN_SQUARE_TABLES = 2000
SQUARE_TABLES = {"copula.tsv": "rho", "spearman.tsv": "spearman", "kendall.tsv": "kendall"}


def write_square_tables(fit: Fit, folder: Path) -> None:
    for file_name, coefficient in SQUARE_TABLES.items():
        write_table(getattr(fit, coefficient), folder / file_name, index=True)
