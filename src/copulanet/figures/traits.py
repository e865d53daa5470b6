"""The heat map of modules against traits and binary variables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.cluster import hierarchy

from copulanet.analysis.settings import DEFAULT
from copulanet.errors import InputError
from copulanet.figures.panel import axes_for, finish
from copulanet.figures.style import PLAIN, WIDTH, journal_style, mark_empty, shortened

MOST_MODULES, MOST_COLUMNS = 40, 30
MOST_COLUMNS_WITH_NUMBERS = 14
_NEEDED = ["module", "trait", "level", "rho", "p_value", "q_value"]


def plot_traits(
    table: pd.DataFrame, ax: Axes | None = None, *, max_q: float = DEFAULT["max_q"]
) -> Axes:
    """Draw modules against traits as a heat map: the best supported 40 by 30, if there are more.

    Parameters
    ----------
    table : from `relate_traits`, or some of its rows.
    ax : where to draw; by default, a new figure.
    max_q : cells up to this q-value are marked.

    Returns
    -------
    The matplotlib Axes.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 9], [0.7, 0.7])
    >>> frame = copulanet.simulate(truth, stats.poisson(5), 200, seed=0)
    >>> weight = frame.pop(frame.columns[-1]).rename("weight")
    >>> fit = copulanet.estimate(frame)
    >>> table = copulanet.relate_traits(copulanet.find_modules(fit), fit, weight)
    >>> copulanet.plot_traits(table).figure.savefig("traits.png")
    """
    if not isinstance(table, pd.DataFrame) or not set(_NEEDED) <= set(table):
        raise InputError(f"Give the table from `relate_traits`, with {', '.join(_NEEDED)}.")
    column = [
        str(trait) if pd.isna(level) or level == "" else f"{trait}: {level}"
        for trait, level in zip(table["trait"], table["level"], strict=True)
    ]
    pairs = table.assign(column=column).dropna(subset="rho").drop_duplicates(["module", "column"])
    if pairs.empty:
        axes = axes_for(ax, (4, 1.5))
        _draw_nothing(axes, "No module has an estimate with a trait")
        return finish(axes, [], table.attrs)
    hubs = table.attrs.get("hubs", {})
    names = pd.Series({k: f"({hubs[k]})" if k in hubs else "" for k in pairs["module"].unique()})
    grid = _Grid.of(pairs, names, max_q)
    axes = axes_for(ax, (1.3 * grid.size[0], 1.3 * grid.size[1] + 0.4))
    grid.draw(axes, 7.5)
    return finish(axes, grid.heading, table.attrs)


@journal_style()
def draw_traits(pairs: pd.DataFrame, names: pd.Series, max_q: float) -> Figure:
    """`pairs` has module, column, rho, p_value and q_value. `names` labels every module."""
    pairs = pairs.dropna(subset="rho")
    if pairs.empty:
        figure = Figure(figsize=(WIDTH / 2, 0.8))
        _draw_nothing(figure.subplots(), "No trait or binary variable to set beside the modules")
        return figure
    grid = _Grid.of(pairs, names, max_q)
    figure = Figure(figsize=grid.size)
    axes = figure.subplots()
    grid.draw(axes, 6)
    axes.set_title("\n".join(grid.heading), size=7)
    return figure


@dataclass(frozen=True)
class _Grid:
    """The modules and columns that are shown, under their labels."""

    rho: pd.DataFrame
    supported: np.ndarray
    heading: list[str]

    @classmethod
    def of(cls, pairs: pd.DataFrame, names: pd.Series, max_q: float) -> "_Grid":
        pairs = pairs.sort_values("p_value", kind="stable")
        columns = pairs["column"].unique()
        pairs = pairs[pairs["column"].isin(columns[:MOST_COLUMNS])]
        # Columns take turns to choose, or one strong trait would fill every row.
        turns = pairs.assign(turn=pairs.groupby("column").cumcount(), weak=pairs["q_value"] > max_q)
        modules = turns.sort_values(["weak", "turn"], kind="stable")["module"].unique()
        shown = pairs[pairs["module"].isin(modules[:MOST_MODULES])]
        rho = _clustered(shown.pivot(index="module", columns="column", values="rho"))
        q = shown.pivot(index="module", columns="column", values="q_value").reindex_like(rho)
        height, width = rho.shape
        cut = [f"{height} of {len(names)} modules"] if height < len(names) else []
        cut += [f"{width} of {len(columns)} columns"] if width < len(columns) else []
        heading = [f"The best supported {', '.join(cut)}"] if cut else []
        marks = "Numbers" if width <= MOST_COLUMNS_WITH_NUMBERS else "Dots"
        rho = rho.rename(index=lambda k: shortened(f"{k}  {names[k]}"), columns=shortened)
        return cls(rho, q.to_numpy(float) <= max_q, [*heading, f"{marks}: q ≤ {max_q:g}"])

    @property
    def size(self) -> tuple[float, float]:
        (height, width), longest = self.rho.shape, max(map(len, self.rho.columns))
        return min(WIDTH, 3.8 + 0.35 * width), 1.1 + 0.14 * height + 0.045 * longest

    def draw(self, axes: Axes, font: float) -> None:
        rho, (height, width) = self.rho.to_numpy(float), self.rho.shape
        colours = colormaps["RdBu_r"].with_extremes(bad="#BBBBBB")
        mesh = axes.pcolormesh(rho, cmap=colours, vmin=-1, vmax=1, ec="white", lw=0.3)
        row, column = np.nonzero(self.supported)
        values = rho[row, column]
        inks = np.where(np.abs(values) > 0.55, "white", "black")
        if width <= MOST_COLUMNS_WITH_NUMBERS:
            for x, y, value, ink in zip(column + 0.5, row + 0.5, values, inks, strict=True):
                text = axes.text(x, y, f"{value:.2f}".replace("-", "−"), ha="center", va="center")
                text.set(size=font - 1, color=ink, in_layout=False)
        else:
            axes.scatter(column + 0.5, row + 0.5, s=4, c=inks.tolist(), linewidths=0)
        axes.set_xticks(np.arange(width) + 0.5, self.rho.columns, rotation=90, size=font, **PLAIN)
        axes.set_yticks(np.arange(height) + 0.5, self.rho.index, size=font, **PLAIN)
        axes.set_ylim(height, 0)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        shrink = min(1, 12 / height)
        axes.figure.colorbar(mesh, label="Copula ρ", shrink=shrink, aspect=15, ticks=[-1, 0, 1])


def _draw_nothing(axes: Axes, why: str) -> None:
    axes.set_axis_off()
    mark_empty(axes, why)


def _clustered(table: pd.DataFrame) -> pd.DataFrame:
    """Like rows together."""
    if len(table) < 3:
        return table
    tree = hierarchy.linkage(table.fillna(0).to_numpy(float), "average", optimal_ordering=True)
    return table.iloc[hierarchy.leaves_list(tree)]
