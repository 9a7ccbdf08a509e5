"""The graph as dots and lines."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skcommunity._adapters import as_graph, is_table
from skcommunity._adapters.nodes import in_node_order
from skcommunity._adapters.tables.table import as_table
from skcommunity._graph import Graph
from skcommunity.plot._axes import axes_or_new, require_matplotlib, size_in_points
from skcommunity.plot._colouring import colouring_of
from skcommunity.plot._layout import layout
from skcommunity.plot._legend import add_legend, dot_style
from skcommunity.plot._names import choose_names, write_names
from skcommunity.plot._shared_nodes import draw_pies, split_cover

_MAX_NODES_DRAWN = 30_000
_MAX_EDGES_DRAWN = 20_000
_BETWEEN_COLOUR = 0.45, 0.45, 0.45


def communities(
    graph: Any,
    labels: Any,
    *,
    pos: Any = None,
    with_labels: Any = None,
    palette: Any = None,
    weight: Hashable = "weight",
    ax: Any = None,
) -> Any:
    """Draw a graph with each community in a colour of its own.

    Nodes grow with their degree. Direction, self-loops and negative edges are not
    shown. Tiny communities are grey, and isolated nodes hollow. Of a large graph,
    30,000 nodes and 20,000 edges are drawn, and the picture says so.

    Parameters
    ----------
    graph : anything that ``fit`` takes
        The graph.
    labels : fitted estimator, array-like, mapping or list of sets
        The community of each node. A node that is in several is drawn as a pie.
    pos : mapping, array of shape (n_nodes, 2) or None, default=None
        Where each node goes. By default communities are drawn together: by
        springs up to 1,500 nodes, and as discs above that.
    with_labels : bool, int, collection of nodes or None, default=None
        Whose names to write: all or none, this many of the best-linked nodes of
        each coloured community, or the nodes given. By default all of up to 40
        nodes, and otherwise one of each community, unless the nodes are numbers.
    palette : str, colour map, list, mapping or None, default=None
        A matplotlib colour map or its name, colours from the largest community
        down, or a mapping from label to colour; the communities left over are
        grey. The default has 18 colours, which colour-blind readers can tell apart.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    ax : matplotlib Axes or None, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes drawn in.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import LouvainSwap, plot
    >>> G = nx.karate_club_graph()
    >>> model = LouvainSwap(4, random_state=0).fit(G)
    >>> ax = plot.communities(G, model, with_labels=1, palette="Dark2")
    >>> len(ax.texts)
    4
    """
    given = as_graph(graph, weight, signed=True)
    labels, cover = split_cover(labels, given.nodes)
    colouring = colouring_of(given, labels, palette)
    graph = given.positive().normalized()
    names = choose_names(with_labels, graph, colouring)
    points = layout(graph, colouring) if pos is None else _points(pos, graph.nodes)
    group_of, groups = colouring.pooled(len(colouring.colours))
    faces, rims = np.array([dot_style(group) for group in groups]).swapaxes(0, 1)

    ax = axes_or_new(ax)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    add_legend(ax, groups)
    areas = _areas(ax, graph).clip(150 if names.fit_inside else 0)
    _draw_edges(ax, graph, colouring.labels, faces[group_of], points)
    _draw_nodes(ax, faces[group_of], rims[group_of], points, areas)
    if cover is not None and graph.n_nodes <= _MAX_NODES_DRAWN:
        draw_pies(ax, cover, colouring, points, areas)
    write_names(ax, names, points, areas, faces[group_of])
    _note_omissions(ax, graph, given)
    return ax


def _points(pos: Any, nodes: np.ndarray) -> np.ndarray:
    rows = as_table(pos).whole() if is_table(pos) else in_node_order(pos, nodes, "pos")
    points = np.asarray(rows, float)
    if points.shape != (len(nodes), 2):
        raise ValueError(
            f"pos must have the shape {len(nodes), 2}, not {points.shape}."
        )
    return points


def _sample(size: int, at_most: int) -> np.ndarray:
    return np.random.default_rng(0).choice(size, min(size, at_most), replace=False)


def _draw_edges(
    ax: Any, graph: Graph, labels: np.ndarray, colours: np.ndarray, points: np.ndarray
) -> None:
    drawn = _sample(graph.n_edges, _MAX_EDGES_DRAWN)
    sources, targets, weights = (values[drawn] for values in graph.edges())
    inside = labels[sources] == labels[targets]
    colours = np.where(inside[:, None], colours[sources], _BETWEEN_COLOUR)
    # The more edges there are, the fainter each must be for any to be seen.
    ink = min((150 / max(len(drawn), 1)) ** 0.3, 1)
    lines = require_matplotlib().collections.LineCollection(
        np.stack([points[sources], points[targets]], axis=1),
        colors=np.column_stack([colours, np.where(inside, 0.6 * ink, 0.5 * ink**1.5)]),
        linewidths=1.1 * ink * np.sqrt(weights.clip(0.2, 9)),
        zorder=1,
    )
    ax.add_collection(lines)


def _areas(ax: Any, graph: Graph) -> np.ndarray:
    """Return the area of each node's dot, in square points."""
    room = min(size_in_points(ax)) ** 2
    typical = room * min(0.04 / min(graph.n_nodes, _MAX_NODES_DRAWN) ** 0.8, 0.0014)
    relative = (graph.degrees + 1) / (graph.degrees.mean() + 1)
    return typical * relative.clip(0.3, 10) ** 0.6


def _draw_nodes(
    ax: Any, faces: np.ndarray, rims: np.ndarray, points: np.ndarray, areas: np.ndarray
) -> None:
    drawn = _sample(len(points), _MAX_NODES_DRAWN)
    drawn = drawn[np.argsort(areas[drawn], kind="stable")]  # The larger go on top.
    # White rims part the dots, until there are so many that they would hide them.
    white_rim = 0.07 * np.sqrt(areas.mean()) if len(drawn) < 3000 else 0
    ax.scatter(
        *points[drawn].T,
        s=areas[drawn],
        c=faces[drawn],
        edgecolors=rims[drawn],
        linewidths=np.where((rims[drawn] == 1).all(axis=1), white_rim, 0.5),
        zorder=2,
    )


def _note_omissions(ax: Any, graph: Graph, given: Graph) -> None:
    samples = [
        f"{at_most:,} of {count:,} {noun}"
        for noun, count, at_most in [
            ("nodes", graph.n_nodes, _MAX_NODES_DRAWN),
            ("edges", graph.n_edges, _MAX_EDGES_DRAWN),
        ]
        if count > at_most
    ]
    if (given.weights < 0).any():
        samples.append("no negative edges")
    if samples:
        note = f"showing {' and '.join(samples)}"
        ax.text(0, 0, note, transform=ax.transAxes, size="small", c="0.4", va="top")
