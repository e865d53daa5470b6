"""The number of links against the threshold, by the types of the pair."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from copulanet.figures import style
from copulanet.network.comparison import METHODS
from copulanet.store.histograms import TYPE_PAIRS


@style.journal_style()
def draw_links(links: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 4.4))
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    looks = {
        method: {"color": style.METHOD_COLOURS[method], "linestyle": style.METHOD_LINES[method]}
        for method in METHODS
    }
    for position, (axes, types) in enumerate(zip(panels.flat, TYPE_PAIRS, strict=True)):
        counts = links[links["types"] == types]
        if counts["pairs"].any():
            for method, look in looks.items():
                curve = counts[counts["method"] == method]
                # Unclipped, a curve at zero shows on top of the axis.
                axes.plot(curve["threshold"], curve["links"], clip_on=False, zorder=3, **look)
            curves = counts.pivot(index="threshold", columns="method", values="links")
            if curves["spearman"].equals(curves["kendall"]):
                # Above the highest count, where no curve can be.
                note = "Spearman and Kendall coincide"
                axes.text(1, 1, note, transform=axes.transAxes, ha="right", va="top", size=6)
        else:
            style.mark_empty(axes, "No such pairs")
        axes.set_xlim(0, 1)
        names = "–".join(style.TYPE_NAMES[letter] for letter in types)
        style.title(axes, position, f"{types}: {names}")
    style.count_axis(panels[0, 0], 2 * links["links"].max())
    for axes in panels[-1]:
        axes.set_xlabel("Threshold on |coefficient|")
    for axes in panels[:, 0]:
        axes.set_ylabel("Links (log scale)")
    keys = [Line2D([], [], label=style.METHOD_SYMBOLS[method]) for method in METHODS]
    for key, look in zip(keys, looks.values(), strict=True):
        key.update(look)
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), handlelength=3)
    return figure
