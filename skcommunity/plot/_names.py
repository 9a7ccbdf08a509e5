"""Choose the nodes to name in a drawn graph, and write their names."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from skcommunity._adapters.nodes import positions_of
from skcommunity._graph import Graph
from skcommunity._output.ties import hubs, ties_of
from skcommunity.plot._axes import PLAIN_TEXT, short_names
from skcommunity.plot._colouring import Colouring
from skcommunity.plot._palette import is_dark

_MAX_ALL_NAMED = 40


class Names(NamedTuple):
    """The named nodes, in their order of claim to a place, and their texts.

    An ``optional`` name is left out if it finds no room.
    """

    nodes: np.ndarray
    texts: list[str]
    optional: bool
    fit_inside: bool


def choose_names(with_labels: Any, graph: Graph, colouring: Colouring) -> Names:
    """Return the names that ``with_labels`` asks for."""
    if with_labels is None:
        few = graph.n_nodes <= _MAX_ALL_NAMED
        with_labels = few or int(not isinstance(graph.nodes[0], Integral))
    optional = False
    if isinstance(with_labels, bool | np.bool_):
        nodes = np.argsort(-graph.degrees, kind="stable")[: None if with_labels else 0]
    elif isinstance(with_labels, Integral) and int(with_labels) >= 0:
        nodes, optional = _hubs(graph, colouring, int(with_labels)), True
    elif isinstance(with_labels, Iterable) and not isinstance(with_labels, str):
        wanted = list(dict.fromkeys(with_labels))
        nodes = positions_of(wanted, graph.nodes)
        if (nodes < 0).any():
            missing = wanted[int(nodes.argmin())]
            raise ValueError(f"with_labels has {missing!r}, which is not a node.")
    else:
        raise ValueError(
            "with_labels must be True, False, a count for each community or a list "
            f"of nodes; got {with_labels!r}."
        )
    texts = short_names(graph.nodes, nodes)
    all_named = len(nodes) == graph.n_nodes <= _MAX_ALL_NAMED
    return Names(nodes, texts, optional, all_named and max(map(len, texts)) <= 2)


def write_names(
    ax: Any, names: Names, points: np.ndarray, areas: np.ndarray, colours: np.ndarray
) -> None:
    """Write the names inside the dots of their nodes, or else beside them."""
    from skcommunity.plot._placement import Placement

    texts = []
    for u, name in zip(names.nodes, names.texts, strict=True):
        if names.fit_inside:
            ink = "white" if is_dark(colours[u]) else "black"
            style = {"size": 7, "weight": "bold", "color": ink, "va": "center_baseline"}
        else:
            box = {"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.75}
            style = {"size": 8, "color": "black", "va": "center", "bbox": box}
        text = ax.annotate(
            name, points[u], (0, 0), textcoords="offset points", ha="center"
        )
        text.set(in_layout=False, **style, **PLAIN_TEXT)
        texts.append(text)
    if texts and not names.fit_inside:
        radii = np.sqrt(areas) / 2
        ax.add_artist(Placement(texts, names.nodes, points, radii, names.optional))


def _hubs(graph: Graph, colouring: Colouring, count: int) -> np.ndarray:
    """Return the first hub of each coloured community, then the second, and so on."""
    strengths = ties_of(graph, colouring.labels).inside
    best, ranks = hubs(strengths, colouring.labels, count)
    coloured = colouring.labels[best] < len(colouring.colours)
    return best[coloured][np.argsort(ranks[coloured], kind="stable")]
