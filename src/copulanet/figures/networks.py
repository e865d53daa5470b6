"""One method's network at several thresholds, coloured by layer."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.optimize import linear_sum_assignment

from copulanet.figures import style
from copulanet.figures.layout import lay_out
from copulanet.network.comparison import Comparison

MAX_HUB_LABELS = 8
# More links are a picture in the PDF too, which is quicker to write and to open.
MOST_VECTOR_LINKS = 3000
MAX_LABEL_LENGTH, TITLE_LENGTH = 20, 58
NODE_DIAMETER = 0.85  # The layout keeps centres 1 apart.
LEAST_EXTENT = 30.0  # Keeps the nodes of a tiny network from filling the panel.
LABEL_MARGIN = 0.3  # Room for the names of hubs, as a share of the network's width.
# The signs differ in lightness too, and nodes of any colour stand out from a mass of pale pink.
POSITIVE, NEGATIVE = "#555555", "#E2A9C8"
# The palette's own pink is left out; layers beyond the palette share a grey.
LAYER_COLOURS = style.PALETTE[:3] + style.PALETTE[4:]
OTHER_LAYERS = "#BBBBBB"
UNTESTED = "Links pass a threshold only, and may lack statistical support (see figures/support)."


def place_nodes(comparison: Comparison, variables: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Lay out every network: a row for each linked variable, by method and threshold."""
    places = []
    for (method, _), same in comparison.networks.groupby(["method", "links_drawn"], sort=False):
        nodes = lay_out(comparison.network(str(method), same["threshold"].iloc[0]), seed)
        nodes = nodes.assign(layer=variables["layer"].loc[nodes.index].to_numpy()).reset_index()
        places += [nodes.assign(method=method, threshold=own) for own in same["threshold"]]
    table = pd.concat([nodes for nodes in places if len(nodes)] or places[:1], ignore_index=True)
    return table[["method", "threshold", "id", "layer", "x", "y"]]


@style.journal_style()
def draw_networks(
    comparison: Comparison, nodes: pd.DataFrame, variables: pd.DataFrame, method: str
) -> Figure:
    """Draw a panel a network, from the positions of `place_nodes`."""
    networks = _panels(comparison.networks[comparison.networks["method"] == method])
    colours = dict(zip(variables["layer"].unique(), LAYER_COLOURS, strict=False))
    # The hubs are the copula's, so only its networks name them.
    hubs = hub_labels(comparison.hubs) if method == "copula" else {}
    columns = min(len(networks), 2)
    rows = math.ceil(len(networks) / columns)
    side = 0.95 * style.WIDTH / columns / (1 + (LABEL_MARGIN if hubs else 0))
    figure = Figure(figsize=(style.WIDTH, 0.4 + (min(side, 5) + 0.5) * rows))
    for position, same in enumerate(networks):
        threshold, links = same["threshold"].iloc[-1], same["links"].iloc[-1]
        axes = figure.add_subplot(rows, columns, position + 1)
        axes.set_axis_off()
        edges = comparison.network(method, threshold)
        shown = nodes[(nodes["method"] == method) & (nodes["threshold"] == threshold)]
        counts = f"Links: {links:,}; linked variables: {len(shown):,} of {len(variables):,}"
        if len(edges) < links:
            totals = " / ".join(f"{own:,}" for own in same["links"])
            counts = textwrap.fill(
                f"Only the strongest {len(edges):,} of {totals} links are drawn", TITLE_LENGTH
            )
        limits = " / ".join(f"{own:g}" for own in same["threshold"])
        heading = textwrap.fill(f"|{style.METHOD_SYMBOLS[method]}| > {limits}", TITLE_LENGTH)
        style.title(axes, position, f"{heading}\n{counts}")
        if links:
            _draw_network(axes, edges, shown.set_index("id"), colours, hubs)
        else:
            style.mark_empty(axes, "No links")
    _add_legend(figure, colours, variables["layer"].nunique(), len(hubs), len(comparison.hubs))
    return figure


def _panels(networks: pd.DataFrame) -> list[pd.DataFrame]:
    """Networks that are cut to the same strongest links would be one picture, so they share it."""
    cut = networks["links_drawn"] < networks["links"]
    return [same for _, same in networks.groupby((~cut).cumsum())]


def hub_labels(hubs: pd.DataFrame) -> dict[str, str]:
    """Name the largest hubs, with their genes where known."""
    labels = {}
    for hub in hubs.head(MAX_HUB_LABELS).to_dict("records"):
        name, genes = hub.get("name", hub["id"]), hub.get("genes")
        label = _shorten(name)
        if isinstance(genes, str) and genes and genes != name:
            label += f"\n({_shorten(genes)})"
        labels[hub["id"]] = label
    return labels


def _shorten(text: str) -> str:
    text = " ".join(str(text).split())
    return text if len(text) <= MAX_LABEL_LENGTH else text[: MAX_LABEL_LENGTH - 1] + "…"


def _draw_network(
    axes: Axes,
    edges: pd.DataFrame,
    nodes: pd.DataFrame,
    colours: dict[str, str],
    hubs: dict[str, str],
) -> None:
    points = nodes[["x", "y"]]
    extent = max(*(points.max() - points.min() + 2), LEAST_EXTENT)
    # From here on the network lies in the square from -0.5 to 0.5.
    points = (points - (points.max() + points.min()) / 2) / extent
    edges = edges.iloc[::-1]  # The strongest on top.
    ends = np.stack([points.loc[edges[end]].to_numpy() for end in ("source", "target")], axis=1)
    # A link is fainter the more others it has to share its ends with.
    degree = pd.concat([edges["source"], edges["target"]]).value_counts()
    crowd = np.sqrt(degree[edges["source"]].to_numpy() * degree[edges["target"]].to_numpy())
    axes.add_collection(
        LineCollection(
            list(ends),
            colors=to_rgba_array([NEGATIVE, POSITIVE])[(edges["coefficient"] > 0).to_numpy(int)],
            linewidths=np.clip(1 / np.sqrt(crowd), 0.2, 0.7),
            alpha=np.clip(3 / crowd**0.7, 0.15, 1).round(2),
            zorder=1,
            rasterized=len(ends) > MOST_VECTOR_LINKS,
        )
    )
    is_hub = nodes.index.isin(list(hubs))
    diameter = NODE_DIAMETER / extent
    axes.add_collection(
        EllipseCollection(
            diameter,
            diameter,
            0,
            units="xy",
            offsets=points.to_numpy(),
            offset_transform=axes.transData,
            facecolors=[colours.get(layer, OTHER_LAYERS) for layer in nodes["layer"]],
            edgecolors=np.where(is_hub, "black", "white").tolist(),
            linewidths=np.where(is_hub, 0.7, 8 / extent).tolist(),
            zorder=3,
        )
    )
    _name_hubs(axes, points[is_hub], hubs, diameter)
    axes.set(xlim=(-0.5, 0.5 + (LABEL_MARGIN if hubs else 0)), ylim=(-0.5, 0.5), aspect=1)
    axes.set_anchor("NW")


def _name_hubs(axes: Axes, points: pd.DataFrame, hubs: dict[str, str], diameter: float) -> None:
    """Stack the names beside the network, where they cover nothing, each with a line to its hub."""
    places = (points["x"] + 1j * points["y"]).to_numpy()
    slots = 0.52 + 1j * ((np.arange(MAX_HUB_LABELS) + 0.5) / MAX_HUB_LABELS - 0.5)
    lines = slots - places[:, None]
    # For each line (hub, slot), where every hub lies: along it, and off to its side.
    seen = (places - places[:, None])[:, None, :] / (lines / np.abs(lines))[:, :, None]
    ambiguous = ((seen.real > 0) & (np.abs(seen.imag) < diameter)).any(axis=2)
    # The shortest lines do not cross; one that runs through another hub would seem to name it.
    for hub, slot in zip(*linear_sum_assignment(np.abs(lines) + ambiguous), strict=True):
        line = np.array([places[hub], slots[slot]])
        axes.plot(line.real, line.imag, color="black", linewidth=0.5, linestyle=":", zorder=2)
        axes.text(0.53, slots[slot].imag, hubs[points.index[hub]], va="center", fontsize=6)


def _add_legend(
    figure: Figure, colours: dict[str, str], layers: int, named: int, hubs: int
) -> None:
    # Older matplotlib drops a label that starts with an underscore, hence the space.
    keys = [_dot(f" {_shorten(layer)}", colour, "white") for layer, colour in colours.items()]
    if layers > len(colours):
        keys.append(_dot(" other layers", OTHER_LAYERS, "white"))
    if named:
        label = " hub" if named == hubs else f" largest {named} of {hubs:,} hubs"
        keys.append(_dot(label, "white", "black"))
    keys.append(Line2D([], [], color=POSITIVE, label=" positive link"))
    keys.append(Line2D([], [], color=NEGATIVE, label=" negative link"))
    longest = max(len(str(key.get_label())) for key in keys)
    figure.legend(
        handles=keys,
        loc="outside lower center",
        ncols=90 // (longest + 1),
        handletextpad=0.2,
        title=UNTESTED,
    )


def _dot(label: str, face: str, edge: str) -> Line2D:
    return Line2D(
        [], [], linestyle="", marker="o", markerfacecolor=face, markeredgecolor=edge, label=label
    )
