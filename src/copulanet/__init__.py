"""Gaussian copula correlation networks for mixed multi-omics data."""

import importlib
from typing import TYPE_CHECKING, Any

from copulanet.errors import DataWarning, InputError
from copulanet.versions import __version__

if TYPE_CHECKING:
    from copulanet.analysis.check import check as check
    from copulanet.analysis.compare import compare as compare
    from copulanet.analysis.estimate import estimate as estimate
    from copulanet.analysis.run import analyse as analyse
    from copulanet.dataset import Dataset as Dataset
    from copulanet.figures.pair import plot_pair as plot_pair
    from copulanet.figures.subnetworks import plot_module as plot_module
    from copulanet.figures.subnetworks import plot_network as plot_network
    from copulanet.figures.traits import plot_traits as plot_traits
    from copulanet.network.differences import Differences as Differences
    from copulanet.network.direct import DirectLinks as DirectLinks
    from copulanet.network.direct import direct_links as direct_links
    from copulanet.network.enrichment import enrich as enrich
    from copulanet.network.fit import Fit as Fit
    from copulanet.network.fit import load as load
    from copulanet.network.modules import Modules as Modules
    from copulanet.network.modules import find_modules as find_modules
    from copulanet.network.nearest import NearestCorrelation as NearestCorrelation
    from copulanet.network.nearest import nearest_correlation as nearest_correlation
    from copulanet.network.traits import relate_traits as relate_traits
    from copulanet.read.tables import read_tables as read_tables
    from copulanet.simulation import block_matrix as block_matrix
    from copulanet.simulation import simulate as simulate
    from copulanet.simulation import sparse_matrix as sparse_matrix

# Imported at first use, so that the Snakefile can be read where only Snakemake is installed.
_PUBLIC = {
    "analysis.check": ["check"],
    "analysis.compare": ["compare"],
    "analysis.estimate": ["estimate"],
    "analysis.run": ["analyse"],
    "dataset": ["Dataset"],
    "figures.pair": ["plot_pair"],
    "figures.subnetworks": ["plot_module", "plot_network"],
    "figures.traits": ["plot_traits"],
    "network.differences": ["Differences"],
    "network.direct": ["DirectLinks", "direct_links"],
    "network.enrichment": ["enrich"],
    "network.fit": ["Fit", "load"],
    "network.modules": ["Modules", "find_modules"],
    "network.nearest": ["NearestCorrelation", "nearest_correlation"],
    "network.traits": ["relate_traits"],
    "read.tables": ["read_tables"],
    "simulation": ["block_matrix", "simulate", "sparse_matrix"],
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["DataWarning", "InputError", "__version__"]
__all__ += sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'copulanet' has no attribute {name!r}")
    return getattr(importlib.import_module(f"copulanet.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
