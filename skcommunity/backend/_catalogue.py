"""Where each function is written, and what networkx's own version of it costs.

The savings are those on the graphs that networkx finishes soonest, such as chains of
cliques, so that no graph makes a script wait. benchmarks/priority.py checks them.
"""

import heapq
import math
from collections.abc import Callable, Collection, Mapping
from operator import length_hint
from typing import Any, NamedTuple

import networkx as nx

Arguments = Mapping[str, Any]
Saving = Callable[[nx.Graph, Arguments], float]


def _per_item(edge: float, node: float = 0) -> Saving:
    return lambda graph, _: edge * _count_links(graph) + node * len(graph)


def _moving(graph: nx.Graph, given: Arguments) -> float:
    """Count the edges, of which those of a dense graph cost networkx half as much."""
    n_links = _count_links(graph)
    return min(n_links, n_links / 2 + 3 * len(graph))


class Entry(NamedTuple):
    """A function of the backend.

    ``saving(graph, arguments)`` is the time that we save on a call, as the number
    of edges of a sparse graph on which we save as much in Louvain. ``keywords`` are
    those that we take although some version of networkx does not.
    """

    module: str
    saving: Saving = _moving
    keywords: tuple[str, ...] = ()


def _count_links(graph: nx.Graph, nodes: Collection[Any] | None = None) -> int:
    # This is several times as fast as networkx counts edges.
    rows = graph._adj.values() if nodes is None else map(graph._adj.get, nodes)
    return sum(map(len, rows)) // (1 if graph.is_directed() else 2)


def _merging(graph: nx.Graph, given: Arguments) -> float:
    """Count networkx's filling of its heaps, and as many merges as it may make."""
    if given["best_n"] == 1 or len(graph) == 0:
        return 0
    share = (1 - given["cutoff"] / len(graph)) / max(given["resolution"], 1)
    return (1 + 3 * share) * _count_links(graph)


def _pairing_parts(graph: nx.Graph, given: Arguments) -> float:
    """Count each pair of parts; networkx visits edges sooner than we convert them."""
    n_parts = 0 if graph.is_multigraph() else length_hint(given["partition"])
    return n_parts**2 / 300 - _count_links(graph) / 50


def _one_betweenness(graph: nx.Graph, given: Arguments) -> float:
    """Count a search from every node: removing one edge may split the graph."""
    if nx.is_empty(graph):
        return 0
    directed = graph.is_directed()
    components = nx.weakly_connected_components if directed else nx.connected_components
    return len(graph) ** 2 / 20 + sum(
        len(nodes) * (len(nodes) / 8 + _count_links(graph, nodes) / 40)
        for nodes in components(graph)
    )


def _pairing_cliques(graph: nx.Graph, given: Arguments) -> float:
    """Count the search for cliques, and the pairs of them that meet in the hubs."""
    if given["cliques"] is not None:
        return length_hint(given["cliques"]) / 2
    if graph.is_directed():
        return 0
    n_pairs, rows = 0.0, graph._adj
    for row in heapq.nlargest(10, rows.values(), key=len):
        # Links among the neighbours make many cliques, unless they make just one.
        n_links = sum(len(rows[v].keys() & row.keys()) for v in row) / 2
        n_pairs += min(n_links, math.comb(len(row), 2) + len(row) - n_links) ** 2
    return _count_links(graph) / 6 + n_pairs / 1000


FUNCTIONS = {
    "louvain_communities": Entry("_multilevel", keywords=("estimator",)),
    "louvain_partitions": Entry("_multilevel"),
    "leiden_communities": Entry("_multilevel", keywords=("metric", "theta")),
    "leiden_partitions": Entry("_multilevel", keywords=("metric", "theta")),
    "kernighan_lin_bisection": Entry("_bisection"),
    "modularity": Entry("_quality", _per_item(edge=1 / 30)),
    "overlapping_modularity": Entry("_quality", _per_item(edge=1 / 30)),
    "partition_quality": Entry("_quality", _pairing_parts),
    "greedy_modularity_communities": Entry("_greedy", _merging),
    "label_propagation_communities": Entry("_propagation", _per_item(1 / 7, 1 / 2)),
    "asyn_lpa_communities": Entry("_propagation", _per_item(1 / 10, 1 / 3)),
    "fast_label_propagation_communities": Entry(
        "_propagation", _per_item(1 / 20, 1 / 4)
    ),
    "girvan_newman": Entry("_divisive", _one_betweenness),
    "k_clique_communities": Entry("_cliques", _pairing_cliques),
}
