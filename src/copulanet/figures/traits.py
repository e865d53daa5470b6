"""The heat map of modules against traits and binary variables."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from scipy.cluster import hierarchy

from copulanet.figures.style import WIDTH, journal_style, mark_empty

MOST_MODULES, MOST_COLUMNS, LONGEST_LABEL = 40, 30, 44
MOST_COLUMNS_WITH_NUMBERS = 14


@journal_style()
def draw_traits(pairs: pd.DataFrame, names: pd.Series, max_q: float) -> Figure:
    """`pairs` has module, column, rho, p_value and q_value. `names` labels every module."""
    pairs = pairs.dropna(subset="rho").sort_values("p_value", kind="stable")
    if pairs.empty:
        figure = Figure(figsize=(WIDTH / 2, 0.8))
        axes = figure.subplots()
        axes.set_axis_off()
        mark_empty(axes, "No trait or binary variable to set beside the modules")
        return figure
    columns = pairs["column"].unique()
    pairs = pairs[pairs["column"].isin(columns[:MOST_COLUMNS])]
    # Columns take turns to choose, or one strong trait would fill every row.
    turns = pairs.assign(turn=pairs.groupby("column").cumcount(), weak=pairs["q_value"] > max_q)
    modules = turns.sort_values(["weak", "turn"], kind="stable")["module"].unique()[:MOST_MODULES]
    shown = pairs[pairs["module"].isin(modules)]
    rho = _clustered(shown.pivot(index="module", columns="column", values="rho"))
    q = shown.pivot(index="module", columns="column", values="q_value").reindex_like(rho)
    height, width = rho.shape
    labels = [_short(own) for own in rho.columns]
    size = min(WIDTH, 3.8 + 0.35 * width), 1.1 + 0.14 * height + 0.045 * max(map(len, labels))
    figure = Figure(figsize=size)
    axes = figure.subplots()
    colours = colormaps["RdBu_r"].with_extremes(bad="#BBBBBB")
    mesh = axes.pcolormesh(rho.to_numpy(float), cmap=colours, vmin=-1, vmax=1, ec="white", lw=0.3)
    row, column = np.nonzero(q.to_numpy(float) <= max_q)
    values = rho.to_numpy(float)[row, column]
    inks = np.where(np.abs(values) > 0.55, "white", "black")
    if numbered := width <= MOST_COLUMNS_WITH_NUMBERS:
        for x, y, value, ink in zip(column + 0.5, row + 0.5, values, inks, strict=True):
            text = f"{value:.2f}".replace("-", "−")
            axes.text(x, y, text, ha="center", va="center", size=5, color=ink, in_layout=False)
    else:
        axes.scatter(column + 0.5, row + 0.5, s=4, c=inks.tolist(), linewidths=0)
    axes.set_xticks(np.arange(width) + 0.5, labels, rotation=90, size=6)
    axes.set_yticks(
        np.arange(height) + 0.5, [_short(f"{k}  {names[k]}") for k in rho.index], size=6
    )
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    cut = [f"{height} of {len(names)} modules"] if height < len(names) else []
    cut += [f"{width} of {len(columns)} columns"] if width < len(columns) else []
    heading = f"{'Numbers' if numbered else 'Dots'}: q ≤ {max_q:g}"
    axes.set_title(f"The best supported {', '.join(cut)}\n{heading}" if cut else heading, size=7)
    figure.colorbar(mesh, label="Copula ρ", shrink=min(1, 12 / height), aspect=15, ticks=[-1, 0, 1])
    return figure


def _clustered(table: pd.DataFrame) -> pd.DataFrame:
    """Like rows together."""
    if len(table) < 3:
        return table
    tree = hierarchy.linkage(table.fillna(0).to_numpy(float), "average", optimal_ordering=True)
    return table.iloc[hierarchy.leaves_list(tree)]


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"
