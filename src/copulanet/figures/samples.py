"""The samples on each layer's leading components, coloured by what drives the layer."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from copulanet.figures import style
from copulanet.network.drivers import Checks

MOST_PANELS, PANELS_A_ROW, MOST_NAMED = 6, 2, 5
MARKERS = "o^s"
LONGEST_LABEL = 24
TOTAL_SCALES = {"burden": ", as ln(1 + count)", "depth": ", as ln(size factor)"}


@style.journal_style()
def draw_samples(checks: Checks, sheet: pd.DataFrame | None) -> Figure:
    """A panel for each driver, and one for each layer that has none."""
    drivers = checks.drivers[checks.drivers["drives"]]
    ranks = drivers.groupby("layer").cumcount()
    panels = list(drivers.loc[ranks.sort_values(kind="stable").index, ["layer", "column"]].values)
    panels += [(layer, None) for layer in checks.explained if layer not in set(drivers["layer"])]
    panels = panels[:MOST_PANELS]
    across = min(max(len(panels), 1), PANELS_A_ROW)
    down = max(-(-len(panels) // across), 1)
    figure = Figure(figsize=(style.WIDTH, 2.7 * down + 0.7 * (across == 1)))
    if not panels:
        style.mark_empty(figure.add_subplot(), "Too few samples or variables to check")
    for position, (layer, column) in enumerate(panels):
        axes = figure.add_subplot(down, across, position + 1)
        points = checks.samples[checks.samples["layer"] == layer].set_index("sample")
        if sheet is None or column is None:
            _dots(axes, points, len(points), color=style.GREY)
        else:
            _colour(axes, points, sheet[column].reindex(points.index))
        _ring_outliers(axes, points)
        cause = "no driver found" if column is None else f"by {_short(column)}"
        style.title(axes, position, f"{_short(layer)}, {cause}")
        first, second = checks.explained[layer]
        axes.set(xlabel=f"Component 1 ({first:.0%})", ylabel=f"Component 2 ({second:.0%})")
    return figure


def _short(name: object) -> str:
    text = str(name)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def _dots(axes: Axes, points: pd.DataFrame, samples: int, **look: Any) -> Any:
    size, many = min(max(3000 / samples, 2), 14), samples > 5000
    x, y = points["component_1"], points["component_2"]
    return axes.scatter(x, y, s=size, linewidths=0, rasterized=many, **look)


def _colour(axes: Axes, points: pd.DataFrame, column: pd.Series) -> None:
    samples, missing = len(points), column.isna()
    if isinstance(column.dtype, pd.CategoricalDtype):
        counts = column.value_counts()
        levels = counts.index[counts > 0][: 2 * len(style.PALETTE)]
        for position, level in enumerate(levels):
            turn, colour = divmod(position, len(style.PALETTE))
            look = {"color": style.PALETTE[colour], "marker": MARKERS[turn]}
            _dots(axes, points[column == level], samples, **look)
        labels, missing = [_short(level) for level in levels], ~column.isin(levels)
        if missing.any():
            _dots(axes, points[missing], samples, color="#CCCCCC", zorder=0)
            labels.append("other or unknown")
        beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        axes.legend(axes.collections, labels, markerscale=1 + (samples > 500), fontsize=6, **beside)
    else:
        _dots(axes, points[missing], samples, color="#CCCCCC")
        dots = _dots(axes, points[~missing], samples, c=column[~missing])
        _, colon, kind = str(column.name).rpartition(":")
        scale = TOTAL_SCALES.get(kind, "") if colon else ""
        axes.figure.colorbar(dots, ax=axes, label=f"{_short(column.name)}{scale}", aspect=30)


def _ring_outliers(axes: Axes, points: pd.DataFrame) -> None:
    outliers = points[points["outlier"]].sort_values("distance", ascending=False)
    places = outliers[["component_1", "component_2"]].to_numpy(float)
    axes.scatter(
        places[:, 0], places[:, 1], s=45, facecolors="none", edgecolors="black", linewidths=0.6
    )
    for name, (x, y) in zip(outliers.index[:MOST_NAMED], places, strict=False):
        axes.annotate(_short(name), (x, y), (4, 4), textcoords="offset points", fontsize=5)
