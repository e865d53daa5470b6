"""Seeded positions for the nodes of a network, with no two on top of each other."""

from typing import Any

import igraph
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from copulanet.network.seeding import seeded_igraph

# Lengths are in units of the least distance between two nodes.
ROOM_PER_NODE = 2.3
COMPONENT_GAP = 2.0
SEPARATION_ROUNDS = 200


def lay_out(edges: pd.DataFrame, seed: int, unlinked: Any = ()) -> pd.DataFrame:
    """Place the nodes of `edges` (source, target) and the `unlinked` at least 1 apart: `x` and
    `y`, by id."""
    linked = edges[["source", "target"]].to_numpy().ravel()
    codes, ids = pd.factorize(np.append(linked, np.array(unlinked, linked.dtype)), sort=True)
    ends = codes[: len(linked)]
    points = np.zeros((len(ids), 2))
    if len(ids):
        # Sorted, so that the picture depends on which links there are and not on their order.
        graph = igraph.Graph(len(ids), sorted(ends.reshape(-1, 2).tolist()))
        components = sorted(graph.connected_components(), key=len, reverse=True)
        with seeded_igraph(seed):
            shapes = [_shape(graph.induced_subgraph(members)) for members in components]
        points[np.concatenate(components)] = _pack(shapes)
    return pd.DataFrame(points, index=pd.Index(ids, name="id"), columns=["x", "y"])


def _shape(component: igraph.Graph) -> np.ndarray:
    """Lay out a connected graph, with its lower left corner at the origin."""
    size = component.vcount()
    if size <= 2:
        return np.array([[0.0, 0.0], [1.6, 0.0]])[:size]
    points = np.array(component.layout_fruchterman_reingold(niter=500).coords)
    points -= np.median(points, axis=0)
    # Forces crush dense cores and fling chains far out. Keeping each node's direction and its
    # rank in distance from the centre, but filling a disc evenly, gives the core its room.
    distance = np.hypot(*points.T)
    even = np.sqrt((distance.argsort(kind="stable").argsort() + 0.5) / np.pi) * ROOM_PER_NODE
    blend = (even + distance * even.max() / distance.max()) / 2
    points *= (blend / np.maximum(distance, 1e-12))[:, None]
    points = _separate(points)
    return points - points.min(axis=0)


def _separate(points: np.ndarray) -> np.ndarray:
    """Push close nodes apart, then enlarge the whole by whatever is still missing."""
    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    for _ in range(SEPARATION_ROUNDS):
        first, second = KDTree(points).query_pairs(1.0, output_type="ndarray").T
        if not len(first):
            return points
        offset = points[first] - points[second]
        distance = np.hypot(*offset.T)[:, None]
        push = offset / distance * (1.1 - distance) / 2
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return points / min(KDTree(points).query(points, k=2)[0][:, 1].min(), 1.0)


def _pack(shapes: list[np.ndarray]) -> np.ndarray:
    """Set the shapes in centred rows, top to bottom, so that they fill about a square."""
    boxes = np.array([shape.max(axis=0) for shape in shapes]) + COMPONENT_GAP
    width = max(boxes[:, 0].max(), 1.1 * np.sqrt(boxes.prod(axis=1).sum()))
    rows: list[list[int]] = [[]]
    used = 0.0
    for position, box in enumerate(boxes):
        if used + box[0] > width:
            rows.append([])
            used = 0.0
        rows[-1].append(position)
        used += box[0]
    placed = []
    top = 0.0
    for row in rows:
        left, height = -boxes[row, 0].sum() / 2, boxes[row, 1].max()
        for position in row:
            corner = np.array([left, top - (height + boxes[position, 1]) / 2])
            placed.append(shapes[position] + corner)
            left += boxes[position, 0]
        top -= height
    return np.concatenate(placed)
