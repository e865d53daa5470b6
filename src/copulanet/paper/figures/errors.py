"""The error of the estimate for two variables, against the sample size."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from copulanet.figures.style import GREY, PALETTE, WIDTH, journal_style, sample_size_axis, title
from copulanet.paper.studies.bivariate import PAIRS, PARAMETRIC_PAIR

MEASURE_NAMES = {
    "mse": "Mean squared error",
    "variance": "Variance",
    "squared_bias": "Squared bias",
}
LINES: tuple[Any, ...] = ("-", "--")
MARKERS = "osD"


def _draw_curves(axes: Axes, cells: pd.DataFrame, measure: str, methods: list[str]) -> None:
    for place, (_, by_rho) in enumerate(cells.groupby("rho")):
        for rank, method in enumerate(methods):
            curve = by_rho[by_rho["method"] == method]
            value = curve[measure]
            axes.errorbar(
                # Nudged apart, so that the intervals do not hide one another.
                curve["n"] * 1.035 ** (2 * place + rank - 2.5),
                value,
                [value - curve[f"{measure}_low"], curve[f"{measure}_high"] - value],
                color=PALETTE[place],
                linestyle=LINES[rank],
                linewidth=0.9,
                elinewidth=0.6,
                marker=MARKERS[place],
                markersize=2.5,
                markerfacecolor="white" if rank else PALETTE[place],
            )
    sample_size_axis(axes, cells["n"].unique())


def _add_legend(figure: Figure, rhos: pd.Series, method_names: list[str]) -> None:
    handles = [
        Line2D([], [], color=colour, marker=marker, markersize=3, label=f"ρ = {rho}")
        for rho, colour, marker in zip(sorted(rhos.unique()), PALETTE, MARKERS, strict=False)
    ]
    handles += [
        Line2D([], [], color=GREY, linestyle=line, label=name)
        for name, line in zip(method_names, LINES, strict=True)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))


@journal_style()
def draw_pair_errors(summary: pd.DataFrame, measure: str) -> Figure:
    """A panel for each pair of marginals, with 95% Monte Carlo intervals."""
    figure = Figure(figsize=(WIDTH, 4.4))
    panels = figure.subplots(2, 3, sharey=True)
    for position, (axes, pair) in enumerate(zip(panels.flat, PAIRS, strict=True)):
        _draw_curves(axes, summary[summary["pair"] == pair], measure, ["heterocop", "calibrated"])
        title(axes, position, pair)
    panels[0, 0].set_ylim(bottom=0)
    figure.supylabel(MEASURE_NAMES[measure])
    _add_legend(figure, summary["rho"], ["heterocop margins", "calibrated margins"])
    return figure


@journal_style()
def draw_parametric(summary: pd.DataFrame, family: str) -> Figure:
    """The semiparametric estimate against one that assumes `family` for the counts."""
    figure = Figure(figsize=(WIDTH, 2.8))
    cells = summary[summary["pair"] == PARAMETRIC_PAIR]
    measures = ("variance", "squared_bias")
    for position, (axes, measure) in enumerate(zip(figure.subplots(1, 2), measures, strict=True)):
        _draw_curves(axes, cells, measure, ["heterocop", f"parametric {family}"])
        axes.set_ylim(bottom=0)
        title(axes, position, f"{MEASURE_NAMES[measure]}, {PARAMETRIC_PAIR}")
    _add_legend(figure, summary["rho"], ["semiparametric", f"parametric, assuming {family}"])
    return figure
