"""The copula coefficient against a rank coefficient, by the types of the pair."""

import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from copulanet.figures import style
from copulanet.store.histograms import GROUPS

_TITLES = {
    "CC": "CC: neither binary",
    "CB": "CB: one binary",
    "BB": "BB: both binary",
}
_TICKS = [-1, -0.5, 0, 0.5, 1]


@style.journal_style()
def draw_scatter(scatter: pd.DataFrame, method: str) -> Figure:
    """Draw a dot for each occupied cell of the grid, coloured by the pairs in it."""
    figure = Figure(figsize=(style.WIDTH, 2.55), layout="compressed")
    panels = figure.subplots(1, len(GROUPS), sharex=True, sharey=True)
    cells = scatter[scatter["method"] == method].sort_values("pairs", kind="stable")
    scale = LogNorm(1, cells["pairs"].to_numpy().max(initial=10))
    for position, (axes, group) in enumerate(zip(panels, GROUPS, strict=True)):
        dots = cells[cells["group"] == group]
        axes.plot([-1, 1], [-1, 1], color=style.GREY, linewidth=0.5, linestyle="--", zorder=0)
        if dots.empty:
            style.mark_empty(axes, "No such pairs")
        else:
            axes.scatter(
                dots["coefficient"],
                dots["copula"],
                c=dots["pairs"],
                norm=scale,
                s=9 if len(dots) < 200 else 3,
                linewidths=0,
                rasterized=len(dots) > 5000,
            )
        axes.set(xlim=(-1.06, 1.06), ylim=(-1.06, 1.06), xticks=_TICKS, yticks=_TICKS, aspect=1)
        axes.set_xlabel(style.METHOD_SYMBOLS[method])
        style.title(axes, position, f"{_TITLES[group]}\nPairs: {dots['pairs'].sum():,}")
    panels[0].set_ylabel(style.METHOD_SYMBOLS["copula"])
    bar = figure.colorbar(
        ScalarMappable(scale), ax=panels, format=style.count_formatter(), pad=0.02, aspect=25
    )
    bar.minorticks_off()
    bar.set_label("Pairs at a dot")
    return figure
