"""The distribution of each coefficient over all pairs."""

import pandas as pd
from matplotlib.figure import Figure

from copulanet.figures import style
from copulanet.network.comparison import METHODS


@style.journal_style()
def draw_histograms(histograms: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 2.3))
    panels = figure.subplots(1, len(METHODS), sharex=True, sharey=True)
    for position, (axes, method) in enumerate(zip(panels, METHODS, strict=True)):
        bins = histograms[histograms["method"] == method]
        axes.bar(
            bins["low"],
            bins["pairs"],
            bins["high"] - bins["low"],
            align="edge",
            color=style.METHOD_COLOURS[method],
            edgecolor="white",
            linewidth=0.2,
        )
        axes.set(xlabel=style.METHOD_SYMBOLS[method], xlim=(-1.04, 1.04))
        axes.set_xticks([-1, -0.5, 0, 0.5, 1])
        style.title(axes, position, style.METHOD_NAMES[method])
    # The methods differ in their tails, which a linear axis would hide.
    style.count_axis(panels[0], histograms["pairs"].max())
    panels[0].set_ylabel("Pairs (log scale)")
    return figure
