"""Modularity for communities that share nodes."""

import numpy as np

from skcommunity._graph import Graph
from skcommunity._graph.cover import Cover, weight_to_members


def cover_modularity_shares(
    graph: Graph, cover: Cover, resolution: float = 1.0
) -> np.ndarray:
    """Return what each community adds to Shen and others' (2009) modularity.

    A node in q communities counts as 1/q of a node in each.
    """
    parts = 1 / np.maximum(np.diff(cover.indptr), 1)
    members = cover.members()

    def add_up(values: np.ndarray) -> np.ndarray:
        return np.bincount(cover.labels, values * parts[members])

    loops = graph.loops * parts * (1 if graph.directed else 2)
    inside = add_up(weight_to_members(graph, cover, parts) + loops[members])
    total = graph.degrees.sum() or 1
    arriving = add_up(graph.in_degrees[members]) / total
    return (inside - resolution * add_up(graph.degrees[members]) * arriving) / total
