"""As much of a network as can be read: chosen variables, a module, or the modules' hubs."""

from collections.abc import Hashable, Iterable
from typing import Any

import igraph
import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from copulanet.analysis.settings import DEFAULT
from copulanet.display import count_of
from copulanet.errors import InputError
from copulanet.figures import networks
from copulanet.figures.layout import lay_out
from copulanet.figures.panel import axes_for, finish
from copulanet.figures.style import PLAIN, mark_empty, shortened
from copulanet.network.edges import EdgeRule, count_discoveries, selected
from copulanet.network.fit import Fit, check_fit, label_of, position_of
from copulanet.network.modules import Modules, check_modules
from copulanet.store.neighbours import Neighbours
from copulanet.store.pairs import estimate_again, summary_of

MOST_CHOSEN, MOST_GIVEN, MOST_NAMED = 300, 2_000, 50
MOST_MEMBERS, MOST_PARTNERS = 40, 20
# Where the links are more than this many a variable, each keeps only so many.
LINKS_A_VARIABLE = 4
MODULE_COLOURS = (*networks.LAYER_COLOURS, "#882255", "#999933", "#332288", "#8C564B", "#B39DDB")


def plot_network(
    fit: Fit,
    variables: Iterable[Hashable] | Hashable | None = None,
    modules: Modules | None = None,
    max_q: float | None = DEFAULT["max_q"],
    min_abs_rho: float | None = DEFAULT["min_abs_rho"],
    pooled: bool = DEFAULT["pooled"],
    seed: int = DEFAULT["seed"],
    ax: Axes | None = None,
) -> Axes:
    """Draw the edges among some variables. The title says what was left out.

    Parameters
    ----------
    fit : from `estimate` or `load`.
    variables : a list of ids or names; or one, to draw it with its 20 best supported partners.
        By default all that have an edge. Of over 300, these are the hubs of the 12 largest
        `modules`, or else the ends of the best supported edges in each pair of layers.
    modules : from `find_modules`, to colour by module and not by layer.
    max_q, min_abs_rho, pooled : what an edge is, as for `Fit.edges`.
    seed : of the layout.
    ax : where to draw; by default, a new figure.

    Returns
    -------
    The matplotlib Axes.

    Examples
    --------
    >>> import copulanet
    >>> fit = copulanet.estimate({"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]})
    >>> copulanet.plot_network(fit).figure.savefig("network.png")
    """
    check_fit(fit)
    if modules is not None:
        check_modules(modules, fit)
    rule, ids = EdgeRule(max_q, min_abs_rho, pooled), fit.dataset.variables.index
    if variables is None:
        members, heading = _overview(fit, modules, rule)
    elif not pd.api.types.is_list_like(variables) or (
        isinstance(variables, tuple) and variables in ids.to_flat_index()
    ):
        centre = position_of(fit, variables)
        partners = _nearest(fit, rule).query("i == @centre")["j"].head(MOST_PARTNERS)
        members = np.append(centre, partners)
        heading = f"{label_of(fit, centre)} and its best supported partners"
    else:
        given: Any = variables
        members, heading = np.array([position_of(fit, own) for own in given], int), ""
        if not 0 < len(members) <= MOST_GIVEN:
            raise InputError(f"`variables` has {len(members):,} ids. Give 1 to {MOST_GIVEN:,}.")
    return _plot(fit, members, variables is not None, modules, rule, heading, seed, ax)


def plot_module(fit: Fit, modules: Modules, number: int, ax: Axes | None = None) -> Axes:
    """Draw a module's members, named and coloured by layer; of a large one, its 40 leading hubs.

    Parameters
    ----------
    fit : the one that the modules were found in.
    modules : from `find_modules`, whose settings say what an edge is.
    number : the module's, as in `modules.summary`.
    ax : where to draw; by default, a new figure.

    Returns
    -------
    The matplotlib Axes.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 8], [0.7, 0.7])
    >>> fit = copulanet.estimate(copulanet.simulate(truth, stats.poisson(5), 200, seed=0))
    >>> copulanet.plot_module(fit, copulanet.find_modules(fit), 1).figure.savefig("module.png")
    """
    check_fit(fit)
    check_modules(modules, fit)
    numbers = modules.summary["module"].tolist()
    if not pd.api.types.is_number(number) or number not in numbers:
        remedy = f"Give a number from 1 to {max(numbers)}." if numbers else "None was found."
        raise InputError(f"There is no module {number!r}. {remedy}")
    own = _by_hub_rank(modules, fit).query("module == @number").index.to_numpy()
    heading = f"Module {number}"
    if len(own) > MOST_MEMBERS:
        heading += f": the leading {MOST_MEMBERS} hubs of its {len(own):,} members"
    settings = DEFAULT | modules.settings
    rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], settings["pooled"])
    return _plot(fit, own[:MOST_MEMBERS], True, None, rule, heading, settings["seed"], ax)


def _by_hub_rank(modules: Modules, fit: Fit) -> pd.DataFrame:
    """The modules' members, indexed by their positions in the fit."""
    table = modules.variables.reindex(fit.dataset.variables.index).reset_index(drop=True)
    return table.dropna(subset="module").sort_values("hub_rank", kind="stable")


def _nearest(fit: Fit, rule: EdgeRule) -> pd.DataFrame:
    """The edges to each variable's nearest partners, the best supported first. Reads no matrix."""
    pairs = summary_of(fit, Neighbours).pairs()
    edges = pd.DataFrame(selected(pairs, rule, count_discoveries(fit, rule.pooled)))
    return edges.sort_values("log10_p", kind="stable")


def _overview(fit: Fit, modules: Modules | None, rule: EdgeRule) -> tuple[np.ndarray, str]:
    layers = pd.factorize(fit.dataset.variables["layer"])[0]
    if len(layers) <= MOST_CHOSEN:
        return np.arange(len(layers)), ""
    if modules is not None and len(modules.summary):
        largest = min(len(MODULE_COLOURS), len(modules.summary))
        hubs = _by_hub_rank(modules, fit).query("module <= @largest").index[:MOST_CHOSEN]
        which = f"largest {largest} of " if largest < len(modules.summary) else ""
        return hubs.to_numpy(), f"Hubs of the {which}{count_of(len(modules.summary), 'module')}"
    edges = _nearest(fit, rule)
    # Pairs of layers take turns, or the largest layer would bury the others.
    family = np.sort(layers[edges[["i", "j"]].to_numpy()], axis=1)
    turn = edges.groupby([family[:, 0], family[:, 1]]).cumcount().to_numpy()
    ends = edges[["i", "j"]].to_numpy()[np.argsort(turn, kind="stable")]
    return pd.unique(ends.ravel())[:MOST_CHOSEN], "The ends of the best supported edges"


def _edges_among(fit: Fit, members: np.ndarray, rule: EdgeRule) -> pd.DataFrame:
    """By position, the strongest first."""
    discoveries = count_discoveries(fit, rule.pooled)
    blocks = estimate_again(fit, members, rule.min_abs_rho) if len(members) > 1 else ()
    tables = [pd.DataFrame(selected(block, rule, discoveries)) for block in blocks]
    edges = pd.concat(tables) if tables else pd.DataFrame(columns=["i", "j", "rho"], dtype=int)
    edges = edges.dropna(subset="rho").sort_values("rho", key=np.abs, ascending=False)
    return edges.rename(columns={"i": "source", "j": "target", "rho": "coefficient"})


def _plot(
    fit: Fit,
    members: np.ndarray,
    keep_unlinked: bool,
    modules: Modules | None,
    rule: EdgeRule,
    heading: str,
    seed: int,
    ax: Axes | None,
) -> Axes:
    members = np.unique(members)
    edges = _edges_among(fit, members, rule)
    ends = pd.Series(edges[["source", "target"]].to_numpy().ravel())
    degree, total = ends.value_counts(), len(fit.dataset.variables)
    shown = len(members) if keep_unlinked else len(degree)
    limits = [f"q ≤ {rule.max_q:g}"] if rule.max_q is not None else []
    limits += [f"|ρ| ≥ {rule.min_abs_rho:g}"] if rule.min_abs_rho else []
    counts = f"{shown:,} of {total:,} variables, {count_of(len(edges), 'edge')}"
    lines = [heading, counts + (f" ({', '.join(limits)})" if limits else "")]
    if len(edges) > LINKS_A_VARIABLE * len(degree):
        turn = ends.groupby(ends).cumcount().to_numpy().reshape(-1, 2)
        edges = edges[turn.min(axis=1) < LINKS_A_VARIABLE]
        lines.append(f"Drawn: each variable’s strongest {LINKS_A_VARIABLE} edges")
    axes = axes_for(ax, (7, 6))
    axes.set_axis_off()
    if not shown:
        mark_empty(axes, "No edges")
        return finish(axes, lines, fit.dataset.origin)

    nodes = lay_out(edges, seed, np.setdiff1d(members, degree.index) if keep_unlinked else ())
    # Spread a small network over the panel, to make room for its names.
    nodes *= max(1, (networks.LEAST_EXTENT - 4) / max(np.ptp(nodes.to_numpy(), axis=0).max(), 1))
    nodes["layer"], colours = _colouring(fit, modules, nodes.index.to_numpy())
    names, layers = fit.dataset.variables["name"].iloc[nodes.index], fit.dataset.variables["layer"]
    # A name must say its layer where the colour does not.
    full = names.duplicated(False) | (modules is not None and layers.iloc[members].nunique() > 1)
    labels = {
        k: shortened(label_of(fit, k) if own else str(name), networks.MAX_LABEL_LENGTH)
        for k, name, own in zip(nodes.index, names, full, strict=True)
    }
    hubs: list[Any] = (
        _hubs(fit, modules, edges, degree) if len(nodes) > MOST_NAMED and len(edges) else []
    )
    if edges.empty:
        # The drawing needs a link; one from a node to itself lies hidden under it.
        edges = pd.DataFrame({"source": members[:1], "target": members[:1], "coefficient": 1.0})
    before = len(axes.texts)
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        networks._draw_network(axes, edges, nodes, colours, {k: labels[k] for k in hubs})
    for text in axes.texts[before:]:
        text.set_fontsize("x-small")
    if len(nodes) <= MOST_NAMED:
        _name_all(axes, list(labels.values()))
    _add_legend(axes, nodes["layer"], colours, "layers" if modules is None else "or no module")
    return finish(axes, lines, fit.dataset.origin)


def _hubs(fit: Fit, modules: Modules | None, edges: pd.DataFrame, degree: pd.Series) -> list[int]:
    """The nodes to name. Modules, or else clusters, take turns, or one would get every name."""
    table = pd.DataFrame() if modules is None else _by_hub_rank(modules, fit)
    if (drawn := table.index.isin(degree.index)).any():
        groups = table["module"][drawn]
    else:
        ends = degree.index.get_indexer(edges[["source", "target"]].to_numpy().ravel())
        graph = igraph.Graph(len(degree), ends.reshape(-1, 2).tolist())
        groups = pd.Series(graph.community_fastgreedy().as_clustering().membership, degree.index)
    order = pd.DataFrame(
        {"turn": groups.groupby(groups).cumcount(), "size": -groups.map(groups.value_counts())}
    )
    return order.sort_values(["turn", "size"]).index[: networks.MAX_HUB_LABELS].tolist()


def _colouring(
    fit: Fit, modules: Modules | None, positions: np.ndarray
) -> tuple[list[str], dict[str, str]]:
    """Each node's group, and the colours of the groups that have one."""
    variables = fit.dataset.variables
    if modules is None:
        colours = zip(variables["layer"].unique(), networks.LAYER_COLOURS, strict=False)
        return variables["layer"].iloc[positions].tolist(), dict(colours)
    numbers = modules.variables["module"].loc[variables.index[positions]]
    groups = [f"module {own}" for own in sorted(numbers.dropna().unique())]
    return [f"module {own}" for own in numbers], dict(zip(groups, MODULE_COLOURS, strict=False))


def _name_all(axes: Axes, labels: list[str]) -> None:
    """Above the nodes, which are the last thing drawn."""
    look: dict[str, Any] = {"ha": "center", "size": "x-small", "color": "black", **PLAIN}
    look["path_effects"] = [withStroke(linewidth=2, foreground="white")]
    for label, (x, y) in zip(labels, np.asarray(axes.collections[-1].get_offsets()), strict=True):
        axes.text(x, y + 0.02, label, zorder=4, **look)


def _add_legend(axes: Axes, groups: pd.Series, colours: dict[str, str], rest: str) -> None:
    used = {name: colour for name, colour in colours.items() if (groups == name).any()}
    if not groups.isin(list(used)).all():
        used[f"other {rest}"] = networks.OTHER_LAYERS
    keys = [networks._dot(f" {shortened(name, 20)}", own, "white") for name, own in used.items()]
    for name, colour in ("positive", networks.POSITIVE), ("negative", networks.NEGATIVE):
        keys.append(Line2D([], [], color=colour, label=f" {name}"))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
    axes.legend(handles=keys, ncols=4, frameon=False, fontsize="x-small", **place)
