"""The share of a threshold's edges that has statistical support."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from copulanet.figures.style import PALETTE, WIDTH, journal_style, title

MOST_ROWS = 21
UNSUPPORTED = "#D9D9D9"


@journal_style()
def draw_support(table: pd.DataFrame) -> Figure:
    """A panel a threshold, and a bar for each pair of layers."""
    totals = table.groupby("layers", sort=False)["edges"].max()
    shown = totals.index[totals.index.isin(totals.nlargest(MOST_ROWS).index)]
    groups = table[table["layers"].isin(shown)].groupby("threshold")
    rows = math.ceil(groups.ngroups / 2)
    figure = Figure(figsize=(WIDTH, 0.4 + rows * (0.6 + 0.18 * len(shown))))
    for position, (threshold, cells) in enumerate(groups):
        axes = figure.add_subplot(rows, min(2, groups.ngroups), position + 1)
        places, drawn = np.arange(len(cells)), cells["edges"] > 0
        axes.barh(places, 1.0 * drawn, color=UNSUPPORTED)
        axes.barh(places, cells["supported"] / cells["edges"].clip(lower=1), color=PALETTE[0])
        for place, cell in enumerate(cells.itertuples()):
            text = f"{cell.supported:,} of {cell.edges:,}" if cell.edges else "no edges"
            axes.text(1.02, place, text, va="center")
        axes.set_yticks(places, [textwrap.shorten(name, 45, placeholder="…") for name in shown])
        axes.set(xlim=(0, 1), ylim=(len(cells) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        title(axes, position, f"Edges with |ρ| > {threshold:g}")
    handles = [
        Patch(color=PALETTE[0], label=f"supported (q ≤ {table['max_q'].iloc[0]:g})"),
        Patch(color=UNSUPPORTED, label="not supported"),
    ]
    cut = f"The {len(shown)} of {len(totals)} pairs of layers with most edges"
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=2,
        title=cut if len(shown) < len(totals) else None,
    )
    return figure
