"""Give a stored estimate the genes of its mutations, which can change without a new estimate."""

from collections.abc import Sequence

from copulanet.files import PathLike, read_table
from copulanet.network.fit import Fit, load


def load_with_genes(
    estimate: PathLike, gene_tables: Sequence[PathLike], threads: int | None = None
) -> Fit:
    """`genes` is empty for a mutation in no gene, and missing where nothing was looked up."""
    fit = load(estimate, threads)
    for path in gene_tables:
        fit.dataset.variables["genes"] = read_table(path, dtype=str).set_index("id")["genes"]
    return fit
