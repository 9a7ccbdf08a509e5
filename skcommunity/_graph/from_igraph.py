"""The adapter for igraph graphs."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from skcommunity._graph.build import from_edges
from skcommunity._graph.graph import Graph


def from_igraph(graph: Any, weight: Hashable) -> Graph:
    """Convert an igraph graph, in the order of its vertex ids."""
    edges = chain.from_iterable(graph.get_edgelist())
    ends = np.fromiter(edges, np.int32, 2 * graph.ecount())
    return from_edges(
        graph.vcount(),
        ends[0::2],
        ends[1::2],
        graph.es[weight] if weight in graph.edge_attributes() else None,
        directed=graph.is_directed(),
        names=vertex_names(graph),
    )


def vertex_names(graph: Any) -> np.ndarray | None:
    """Return the ``name`` attribute if it tells all vertices apart."""
    if "name" not in graph.vertex_attributes():
        return None
    names = graph.vs["name"]
    try:
        unique = len(set(names) - {None}) == len(names)
    except TypeError:  # Unhashable names cannot go into sets of nodes.
        unique = False
    return np.fromiter(names, object, len(names)) if unique else None
