"""Gaussian copula correlation networks for mixed multi-omics data."""

from copulanet.errors import DataWarning, InputError
from copulanet.network.direct import direct_links
from copulanet.network.fit import Fit, estimate
from copulanet.network.modules import find_modules
from copulanet.network.nearest import nearest_correlation
from copulanet.read.tables import read_tables
from copulanet.simulation import block_matrix, simulate, sparse_matrix
from copulanet.store.result import load
from copulanet.versions import __version__

__all__ = [
    "DataWarning",
    "Fit",
    "InputError",
    "__version__",
    "block_matrix",
    "direct_links",
    "estimate",
    "find_modules",
    "load",
    "nearest_correlation",
    "read_tables",
    "simulate",
    "sparse_matrix",
]
