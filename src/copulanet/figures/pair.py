"""The data behind one edge."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from copulanet.errors import InputError
from copulanet.estimator.discoveries import from_log10
from copulanet.figures.panel import axes_for, finish
from copulanet.figures.style import PALETTE, mark_empty, shortened
from copulanet.network.edges import count_discoveries, from_the_data
from copulanet.network.fit import Fit, check_fit, label_of, position_of
from copulanet.store.pairs import estimate_again

# With up to this many distinct values, points would hide each other.
MOST_JITTERED = 12
# An axis is logarithmic if its largest value is this many times the median.
LONG_TAIL = 10


def plot_pair(fit: Fit, first: Hashable, second: Hashable, ax: Axes | None = None) -> Axes:
    """Show the samples behind a pair, with its rho, 95% interval and q-value.

    Two binary variables give a 2 × 2 table, one gives a strip for each of its values, and none a
    scatterplot. The values are as observed, also where rho is adjusted.

    Parameters
    ----------
    fit : from `estimate` or `load`.
    first, second : ids, or names that only one layer has. `first` goes along the x axis, unless
        only `second` is binary.
    ax : where to draw; by default, a new figure.

    Returns
    -------
    The matplotlib Axes.

    Examples
    --------
    >>> import copulanet
    >>> fit = copulanet.estimate({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]})
    >>> copulanet.plot_pair(fit, "a", "b").figure.savefig("pair.png")
    """
    check_fit(fit)
    ends = [position_of(fit, first), position_of(fit, second)]
    if ends[0] == ends[1]:
        raise InputError(f"Both variables are {label_of(fit, ends[0])!r}. Name two different ones.")
    values = fit.dataset.values.iloc[:, ends].to_numpy(float).T
    levels = [np.unique(own[~np.isnan(own)]) for own in values]
    if len(levels[1]) == 2 and len(levels[0]) != 2:
        ends, levels, values = ends[::-1], levels[::-1], values[::-1]
    x, y = values[:, ~np.isnan(values).any(axis=0)]
    lines = _evidence(fit, ends, len(x))
    axes = axes_for(ax, (4.4, 4.2))
    axes.set(xlabel=shortened(label_of(fit, ends[0])), ylabel=shortened(label_of(fit, ends[1])))
    if not len(x):
        mark_empty(axes, "No sample has both")
    elif len(levels[0]) != 2:
        _points(axes, _spread(axes, "x", x), _spread(axes, "y", y))
    elif len(levels[1]) != 2:
        _strips(axes, x, y, levels[0])
    else:
        _table(axes, x, y, levels)
    caveat = "The values shown are not adjusted" if fit.dataset.adjusted_for else ""
    return finish(axes, lines, fit.dataset.origin, caveat)


def _evidence(fit: Fit, ends: list[int], samples: int) -> list[str]:
    """Estimated anew, as a result need not store a weak pair."""
    (block,) = estimate_again(fit, np.sort(ends), None)
    rho = block["rho"][0]
    if np.isnan(rho):
        return [f"No estimate (constant, or too few samples); n = {samples:,}"]
    measured, q = from_the_data(fit, block), count_discoveries(fit, False).q_values(block)[0]
    low, high, p = measured["ci_low"][0], measured["ci_high"][0], from_log10(block["log10_p"])[0]
    interval = f" (95% interval {low:.2f} to {high:.2f})" if np.isfinite(low + high) else ""
    tests = [
        f"{name} < 1e-300" if value < 1e-300 else f"{name} = {value:.2g}"
        for name, value in (("p", p), ("q", q))
        if not np.isnan(value)
    ]
    return [f"ρ = {rho:.2f}{interval}".replace("-", "−"), ", ".join([*tests, f"n = {samples:,}"])]


def _spread(axes: Axes, side: str, values: np.ndarray) -> np.ndarray:
    """Jitter few distinct values, and give a long tail a logarithmic axis."""
    axis, levels = axes.xaxis if side == "x" else axes.yaxis, np.unique(values)
    if 1 < len(levels) <= min(MOST_JITTERED, len(values) / 3):
        axis.set_label_text(f"{axis.get_label_text()} (jittered)")
        axis.set_major_locator(MaxNLocator("auto", integer=True))
        return values + np.diff(levels).min() * _jitter(len(values), ord(side))
    if levels[0] >= 0 and levels[-1] > LONG_TAIL * max(np.median(values), 1):
        scale = axes.set_xscale if side == "x" else axes.set_yscale
        if levels[0] > 0:
            scale("log")
        else:
            scale("symlog", linthresh=1, linscale=0.5)
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    return values


def _jitter(count: int, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).uniform(-0.2, 0.2, count)


def _points(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    size = float(np.clip(4000 / len(x), 3, 18))
    axes.scatter(x, y, s=size, color=PALETTE[0], alpha=0.6, linewidths=0)


def _strips(axes: Axes, x: np.ndarray, y: np.ndarray, levels: np.ndarray) -> None:
    _points(axes, (x == levels[1]) + _jitter(len(x), 0), _spread(axes, "y", y))
    for place, level in enumerate(levels):
        if len(own := y[x == level]):
            axes.plot([place - 0.3, place + 0.3], [np.median(own)] * 2, color=PALETTE[5])
    axes.set_xticks([0, 1], [f"{own:g} (n = {np.sum(x == own):,})" for own in levels])
    axes.set(xlim=(-0.6, 1.6), xlabel=f"{axes.get_xlabel()} (lines are medians)")


def _table(axes: Axes, x: np.ndarray, y: np.ndarray, levels: list[np.ndarray]) -> None:
    counts = np.array([[np.sum((x == a) & (y == b)) for a in levels[0]] for b in levels[1]])
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / len(x)
    excess = (counts - expected) / np.sqrt(np.maximum(expected, 1))
    # Pale at the most, so that the numbers stay readable.
    limit = 2 * max(np.abs(excess).max(), 3)
    edges = [-0.5, 0.5, 1.5]
    axes.pcolormesh(edges, edges, excess, cmap="RdBu_r", vmin=-limit, vmax=limit, ec="white")
    for (row, column), count in np.ndenumerate(counts):
        text = f"{count:,}\n({expected[row, column]:,.1f} by chance)"
        axes.text(column, row, text, ha="center", va="center", color="black", size="small")
    axes.set_xticks([0, 1], [f"{own:g}" for own in levels[0]])
    axes.set_yticks([0, 1], [f"{own:g}" for own in levels[1]])
