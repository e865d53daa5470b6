"""All figures of one dataset, with the tables behind them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from copulanet.figures.histograms import draw_histograms
from copulanet.figures.links import draw_links
from copulanet.figures.networks import draw_networks, place_nodes
from copulanet.figures.scatter import draw_scatter
from copulanet.figures.style import save
from copulanet.files import PathLike, write_table
from copulanet.network.comparison import METHODS, RANK_METHODS, compare
from copulanet.network.survey import Survey

if TYPE_CHECKING:
    from copulanet.network.fit import Fit


def write_figures_and_tables(
    fit: "Fit",
    survey: Survey,
    folder: PathLike,
    thresholds: Sequence[float],
    hub_degree: int,
    seed: int,
) -> None:
    """Fill `figures/` and `tables/` in a dataset's folder of results."""
    comparison = compare(fit, survey, thresholds, hub_degree)
    variables = fit.variables
    nodes = place_nodes(comparison, variables, seed)
    tables = {
        "histograms": comparison.histograms,
        "links_by_threshold": comparison.links,
        "network_sizes": comparison.networks,
        "network_edges": comparison.edges,
        "network_nodes": nodes,
        "hubs": comparison.hubs,
    }
    figures = {
        "histograms": draw_histograms(comparison.histograms),
        "links_by_threshold": draw_links(comparison.links),
    }
    for method in RANK_METHODS:
        cells = comparison.scatter[comparison.scatter["method"] == method].drop(columns="method")
        tables[f"copula_vs_{method}"] = cells.rename(columns={"coefficient": method})
        figures[f"copula_vs_{method}"] = draw_scatter(comparison.scatter, method)
    for method in METHODS:
        figures[f"network_{method}"] = draw_networks(comparison, nodes, variables, method)

    for name, table in tables.items():
        write_table(table, Path(folder, "tables", f"{name}.tsv"))
    synthetic, adjusted_for = fit.dataset.synthetic, fit.dataset.adjusted_for
    for name, figure in figures.items():
        save(
            figure, Path(folder, "figures", name), synthetic, adjusted_for, name != "network_copula"
        )
