"""The calibration study: false positives, coverage, and discoveries."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from copulanet.figures.style import (
    GREY,
    PALETTE,
    WIDTH,
    journal_style,
    sample_size_axis,
    title,
)
from copulanet.paper.studies.calibration import COVERAGE_LIMITS, NOMINAL_FDR

MARKERS = "osD^"
TEST_LINES: dict[str, Any] = {"copula": "-", "copula, pooled": ":", "spearman": "--"}


def _draw_dots(table: pd.DataFrame, panel: str, series: str, value: str, label: str) -> Figure:
    """A row for each kind of pair, a panel for each `panel`, and a marker for each `series`."""
    pairs = list(table["pair"].unique())
    figure = Figure(figsize=(WIDTH, 1 + 0.2 * len(pairs)))
    groups = table.groupby(panel, sort=False)
    for axes, (_, cells) in zip(figure.subplots(1, 2, sharey=True), groups, strict=True):
        for rank, (name, own) in enumerate(cells.groupby(series, sort=False)):
            places = own["pair"].map(pairs.index) + 0.15 * (rank - 1.5)
            axes.plot(own[value], places, MARKERS[rank], markersize=2.8, label=label.format(name))
        axes.set_yticks(np.arange(len(pairs)), pairs)
        axes.set_ylim(len(pairs) - 0.5, -0.5)
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@journal_style()
def draw_false_positives(nulls: pd.DataFrame) -> Figure:
    shown = nulls[nulls["margins"] == "calibrated"]
    figure = _draw_dots(shown, "level", "scenario", "share", "{}")
    for position, (level, limit) in enumerate(
        shown[["level", "limit"]].drop_duplicates().to_numpy()
    ):
        axes = figure.axes[position]
        axes.axvline(level, color=GREY, linewidth=0.6)
        axes.axvline(limit, color=GREY, linewidth=0.6, linestyle="--")
        axes.set_xlabel("Share of independent pairs (dashed: limit)")
        title(axes, position, f"p < {level:g}")
    return figure


@journal_style()
def draw_coverage(coverage: pd.DataFrame) -> Figure:
    figure = _draw_dots(coverage, "n", "rho", "coverage", "ρ = {:g}")
    for position, n in enumerate(coverage["n"].unique()):
        axes = figure.axes[position]
        axes.axvspan(*COVERAGE_LIMITS, color="#EEEEEE", zorder=0)
        axes.set_xlim(min(0.9, coverage["coverage"].min() - 0.005), 1.003)
        axes.set_xlabel("Coverage of the 95% interval")
        title(axes, position, f"n = {n}")
    return figure


@journal_style()
def draw_discoveries(discoveries: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 2.8))
    colours = dict(zip(discoveries["matrix"].unique(), PALETTE, strict=False))
    names = {"fdr": "FDR within a pair of layers", "fdr_overall": "FDR overall", "power": "Power"}
    for position, (axes, measure) in enumerate(zip(figure.subplots(1, 3), names, strict=True)):
        for (matrix, test), curve in discoveries.groupby(["matrix", "test"]):
            axes.plot(curve["n"], curve[measure], TEST_LINES[test], color=colours[matrix])
        sample_size_axis(axes, discoveries["n"].unique())
        title(axes, position, names[measure])
        if measure != "power":
            axes.axhline(NOMINAL_FDR, color=GREY, linewidth=0.6)
        axes.set_ylim(bottom=0)
    handles = [Line2D([], [], color=colour, label=matrix) for matrix, colour in colours.items()]
    handles += [
        Line2D([], [], color=GREY, linestyle=TEST_LINES[test], label=test.capitalize())
        for test in discoveries["test"].unique()
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure
