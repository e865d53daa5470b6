"""What the public plots share. They draw in the user's style, on the user's axes."""

import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from copulanet.errors import InputError
from copulanet.figures.style import PLAIN, stamps

LINE_LENGTH = 60


def axes_for(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """A new figure is pyplot's, so that a notebook shows it."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"`ax` is of type {type(ax).__name__}. Give one matplotlib Axes, or None.")
    return ax


def finish(axes: Axes, lines: list[str], origin: Mapping[Any, Any], last: str = "") -> Axes:
    """Title the plot, with where its data come from, and keep names from being read as TeX."""
    lines = [*lines, *stamps(origin.get("synthetic", False), origin.get("adjusted_for", ()))]
    title = "\n".join(textwrap.fill(line, LINE_LENGTH) for line in [*lines, last] if line)
    axes.set_title(title, size="small", loc="center", **PLAIN)
    legend = axes.get_legend()
    for text in axes.xaxis.label, axes.yaxis.label, *(legend.get_texts() if legend else ()):
        text.set(**PLAIN)
    return axes
