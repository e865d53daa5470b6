"""What changes between groups: pairs, variables and modules."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from copulanet.figures.style import GREY, PALETTE, WIDTH, journal_style, mark_empty, title

MOST_ROWS, LONGEST_NAME = 15, 22


def _short(name: object) -> str:
    text = " ".join(str(name).split())
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 1]}…"


def _look(group: int) -> dict[str, Any]:
    return {
        "color": PALETTE[group % len(PALETTE)],
        "marker": "osD^"[group % 4 if group < 8 else (group + 1) % 4],
    }


def _label_rows(axes: Axes, labels: list[str], otherwise: str) -> None:
    axes.set_yticks(range(len(labels)), labels, size=6)
    axes.set_ylim(max(len(labels), 5) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    if not labels:
        mark_empty(axes, otherwise)


def _dots(axes: Axes, table: pd.DataFrame) -> None:
    """A row of the table a line, with a dot for each group."""
    rows = np.arange(len(table))
    axes.hlines(rows, table.min(axis=1), table.max(axis=1), color="#BBBBBB", lw=1, zorder=1)
    for group, (_, values) in enumerate(table.items()):
        axes.plot(values.to_numpy(float), rows, ls="", ms=3.5, **_look(group))


@journal_style()
def draw_differences(
    pairs: pd.DataFrame, variables: pd.DataFrame, modules: pd.DataFrame, groups: pd.Series
) -> Figure:
    """`pairs` has the best supported first; `modules` are those found in all samples."""
    figure = Figure(figsize=(WIDTH, 5.2))
    axes = figure.subplot_mosaic("AA;BC")
    pairs = pairs.head(MOST_ROWS)
    axes["A"].axvline(0, color=GREY, lw=0.5)
    _dots(axes["A"], pairs[[f"rho_{name}" for name in groups.index]])
    ends = zip(pairs["source"], pairs["target"], strict=True)
    _label_rows(axes["A"], [f"{_short(a)} – {_short(b)}" for a, b in ends], "No pair differs")
    axes["A"].set(xlim=(-1.02, 1.02), xlabel="Copula ρ")
    title(axes["A"], 0, "The best supported changes")

    rewired = (
        variables[variables["changed"] > 0]
        .sort_values(["changed", "rewiring"], ascending=False)
        .head(MOST_ROWS)
    )
    axes["B"].barh(range(len(rewired)), rewired["changed"], color=GREY, height=0.6)
    _label_rows(axes["B"], [_short(own) for own in rewired.index], "No variable is rewired")
    axes["B"].xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes["B"].set_xlabel("Pairs that changed")
    title(axes["B"], 1, "The most rewired variables")

    shown = modules[modules["module"].isin(modules["module"].unique()[:MOST_ROWS])]
    cohesion = shown.pivot(index="module", columns="group", values="cohesion")
    _dots(axes["C"], cohesion.reindex(columns=groups.index))
    chance = shown.groupby("module")["chance"].max()
    axes["C"].plot(chance.to_numpy(float), range(len(chance)), "|", color="black")
    sizes = shown.groupby("module")["size"].first()
    _label_rows(axes["C"], [f"{k} ({size:,})" for k, size in sizes.items()], "No module")
    axes["C"].set(xlabel="Mean correlation of members ( | is chance)", ylabel="Module (size)")
    title(axes["C"], 2, "The largest modules, by group")
    handles = [Line2D([], [], ls="", ms=4, **_look(group)) for group in range(len(groups))]
    names = [f"{_short(name)} (n = {size:,})" for name, size in groups.items()]
    figure.legend(handles, names, loc="outside lower center", ncols=min(len(groups), 4))
    return figure
