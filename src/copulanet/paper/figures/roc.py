"""Average ROC curves for each simulated matrix."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from copulanet.figures.style import GREY, PALETTE, WIDTH, journal_style, title

LINES: dict[str, Any] = {"heterocop": "-", "calibrated": ":"}


@journal_style()
def draw_roc(roc: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 4.9))
    *panels, key = figure.subplots(2, 3).flat
    colours = dict(zip(sorted(roc["n"].unique()), PALETTE, strict=False))
    for position, (matrix, curves) in enumerate(roc.groupby("matrix", sort=False)):
        axes = panels[position]
        axes.plot([0, 1], [0, 1], color="#CCCCCC", linewidth=0.6)
        for (margins, n), curve in curves.groupby(["margins", "n"]):
            axes.plot(curve["fpr"], curve["tpr"], LINES[margins], color=colours[n], linewidth=1)
        axes.set(xlabel="False positive rate", ylabel="True positive rate", aspect="equal")
        title(axes, position, matrix if "d =" in matrix else f"{matrix}, d = 30")
    handles = [Line2D([], [], color=colour, label=f"n = {n}") for n, colour in colours.items()]
    handles += [
        Line2D([], [], color=GREY, linestyle=line, label=f"{margins} margins")
        for margins, line in LINES.items()
    ]
    key.axis("off")
    key.legend(handles=handles, loc="center", title="A true edge has ρ ≥ 0.3")
    return figure
