"""networkx's greedy modularity, with its arguments, errors and order of result."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skcommunity._classic.greedy_modularity import greedy_modularity
from skcommunity._graph import Graph, label_sets
from skcommunity.backend._conversion import converted


def greedy_modularity_communities(
    G: Any,
    weight: Hashable = None,
    resolution: float = 1,
    cutoff: int = 1,
    best_n: int | None = None,
) -> list[Any]:
    """Merge communities greedily, leaving from ``cutoff`` to ``best_n`` of them."""
    graph = converted(G, weight, keep_zeros=True)
    if graph.n_edges == 0:
        return [{node} for node in graph.nodes.tolist()]
    _check_counts(graph.n_nodes, cutoff, best_n)
    if best_n == 1:
        return [set(graph.nodes.tolist())]

    # Gains of exactly 0 must tie, so such edges get their true weight back.
    graph = graph.with_weights(graph.weights * (graph.weights >= np.finfo(float).tiny))
    most = graph.n_nodes if best_n is None else int(best_n)
    labels = np.arange(graph.n_nodes)
    if graph.degrees.any():
        limits = float(cutoff), float(most)
        labels = greedy_modularity(graph, float(resolution), *limits, _ranks(graph))
    found = sorted(filter(None, label_sets(labels, graph.nodes)), key=len, reverse=True)
    # If no links are left between too many communities, the largest are joined.
    n_joined = max(len(found) - most, 0) + 1
    return [frozenset().union(*found[:n_joined]), *map(frozenset, found[n_joined:])]


def _check_counts(n_nodes: int, cutoff: int, best_n: int | None) -> None:
    for name, count in (("cutoff", cutoff), ("best_n", best_n)):
        if count is not None and not 1 <= count <= n_nodes:
            raise ValueError(f"{name} must be between 1 and {n_nodes}. Got {count}.")
    if best_n is not None and best_n < cutoff:
        raise ValueError(f"Must have best_n >= cutoff. Got {best_n} < {cutoff}")


def _ranks(graph: Graph) -> np.ndarray:
    """Return each node's place by name, by which networkx breaks ties if it can."""
    try:
        return np.argsort(np.argsort(graph.nodes, kind="stable"))
    except TypeError:
        return np.arange(graph.n_nodes)
