"""networkx's measures of a partition or a cover."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.community.quality import NotAPartition

from skcommunity._graph import aggregate
from skcommunity._graph.cover import cover_of
from skcommunity._likelihood import modularity_of_blocks
from skcommunity._likelihood.cover_modularity import cover_modularity_shares
from skcommunity.backend._arguments import labels_of
from skcommunity.backend._conversion import converted, source_of


def modularity(
    G: Any,
    communities: Iterable[Any],
    weight: Hashable = "weight",
    resolution: float = 1,
) -> float:
    """Return the modularity of a partition."""
    graph = converted(G, weight)
    communities = list(communities)
    labels = labels_of(graph, communities)
    if labels is None:
        raise NotAPartition(source_of(G), communities)
    return modularity_of_blocks(aggregate(graph, labels, sort=False), resolution)


def overlapping_modularity(
    G: Any,
    communities: Iterable[Any],
    *,
    weight: Hashable = "weight",
    resolution: float = 1,
) -> float:
    """Return the modularity of a cover."""
    graph = converted(G, weight)
    communities, nodes = list(communities), graph.nodes.tolist()
    if not set().union(*communities).issuperset(nodes):
        raise nx.NetworkXError("`communities` is not a valid cover of the nodes of G")
    cover = cover_of(communities, nodes)
    return float(cover_modularity_shares(graph, cover, resolution).sum())


def partition_quality(G: Any, partition: Iterable[Any]) -> tuple[float, float]:
    """Return the coverage and performance of a partition."""
    graph = converted(G, None)
    labels = labels_of(graph, list(partition))
    if labels is None:
        raise nx.NetworkXError("`partition` is not a valid partition of the nodes of G")
    sources, targets, counts = graph.edges()
    n_edges = int(counts.sum())
    n_inside = int(counts[labels[sources] == labels[targets]].sum())
    coverage = n_inside / n_edges
    if isinstance(source_of(G), nx.MultiGraph):
        return coverage, -1.0

    n_nodes, per_pair = graph.n_nodes, 2 if graph.directed else 1
    n_apart = (n_nodes**2 - int(np.square(np.bincount(labels)).sum())) // 2
    n_right = n_inside + per_pair * n_apart - (n_edges - n_inside)
    return coverage, n_right / (per_pair * math.comb(n_nodes, 2))
