"""Perfect dependence: what it looks like, and which coefficients see it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from copulanet.figures.style import METHOD_COLOURS, PALETTE, WIDTH, journal_style, title
from copulanet.paper.studies.design import generator
from copulanet.simulation import simulate

METHODS = {
    "pearson": ("Pearson", PALETTE[1]),
    "spearman": ("Spearman", METHOD_COLOURS["spearman"]),
    "kendall": ("Kendall", METHOD_COLOURS["kendall"]),
    "heterocop": ("Copula, heterocop", METHOD_COLOURS["copula"]),
    "calibrated": ("Copula, calibrated", PALETTE[3]),
}
# The three cases of the paper's Proposition 3.
CASES = {
    "Normal × exponential": (stats.norm(), stats.expon()),
    "Bernoulli(0.3) × normal": (stats.bernoulli(0.3), stats.norm()),
    "Bernoulli(0.5) × Bernoulli(0.7)": (stats.bernoulli(0.5), stats.bernoulli(0.7)),
}
SAMPLES = 200


@journal_style()
def draw_threshold(estimates: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.0))
    groups = estimates.groupby("threshold")
    for position, axes in enumerate(figure.subplots(1, groups.ngroups, sharey=True)):
        threshold, cells = list(groups)[position]
        for place, (method, (_, colour)) in enumerate(METHODS.items()):
            own = cells[cells["method"] == method]
            line = {"color": colour, "linewidth": 0.9}
            axes.boxplot(
                own["estimate"].dropna(),
                positions=[place],
                widths=0.6,
                flierprops={"markersize": 2, "markeredgecolor": colour},
                **{f"{part}props": line for part in ("box", "whisker", "cap", "median")},
            )
            axes.plot(place, own["exact"].iloc[0], "x", color="black", markersize=3.5, zorder=3)
        names = [name for name, _ in METHODS.values()]
        axes.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
        axes.set_ylim(0, 1.05)
        found = f"{own['estimate'].count()} of {len(own)} samples vary"
        title(axes, position, f"t = {threshold}\n{found}")
    figure.axes[0].set_ylabel("Coefficient of X and the indicator of X ≥ t")
    exact = Line2D(
        [], [], marker="x", color="black", linestyle="", markersize=4, label="exact value"
    )
    figure.axes[0].legend(handles=[exact], loc="lower left")
    return figure


def monotone_samples(rho: int, seed: int) -> pd.DataFrame:
    """Draws for each of CASES at rho = 1 or -1."""
    return pd.concat(
        simulate(
            [[1, rho], [rho, 1]], marginals, SAMPLES, generator(seed, "monotone", case)
        ).assign(case=case)
        for case, marginals in CASES.items()
    )


@journal_style()
def draw_monotone(samples: pd.DataFrame, rho: int) -> Figure:
    figure = Figure(figsize=(WIDTH, 2.5))
    for position, axes in enumerate(figure.subplots(1, len(CASES))):
        case = list(CASES)[position]
        points = samples.loc[samples["case"] == case, ["X1", "X2"]]
        binary = points.nunique() <= 2
        if binary.all():
            for x, y in np.ndindex(2, 2):
                count = int(np.sum((points["X1"] == x) & (points["X2"] == y)))
                axes.scatter(x, y, s=6 * count, color=PALETTE[4], linewidth=0)
                axes.text(x, y, str(count), ha="center", va="center")
            axes.set(yticks=[0, 1], ylim=(-0.5, 1.5))
        else:
            axes.scatter(points["X1"], points["X2"], s=6, alpha=0.5, linewidth=0)
        if binary["X1"]:
            axes.set(xticks=[0, 1], xlim=(-0.5, 1.5))
        axes.set(xlabel="X₁", ylabel="X₂")
        title(axes, position, f"{case}\nρ = {rho}".replace("-", "−"))
    return figure
