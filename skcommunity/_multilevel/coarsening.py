"""Merge tightly linked nodes into clusters of bounded weight."""

import math
from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR, Graph
from skcommunity._graph.graph import row_chunks
from skcommunity._runtime import kernel, prefetch
from skcommunity._runtime.run import Run

# A cluster takes in this many nodes of mean weight.
_GROWTH = 6
# Small clusters are not worth a level if they hold less than this share of the
# edge weight, as in a block model: the graph of them would be hardly smaller.
_MIN_INSIDE = 0.15
# Large clusters then aim at a graph with this many times fewer edges.
_SHRINKAGE = 32


class Clusters(NamedTuple):
    """Clusters in the making: three arrays over the nodes, and two over themselves."""

    labels: np.ndarray
    node_weights: np.ndarray
    favourites: np.ndarray  # the cluster a node would join if all had room
    loads: np.ndarray
    parts: np.ndarray  # Nodes of different parts are kept apart.
    max_load: float
    prefer_large: bool  # Ties go to the larger cluster, not to a random one.

    def renumbered(self) -> "Clusters":
        """Close the gaps in the numbers, so that sweeps stay in the cache."""
        used = np.zeros(len(self.loads), bool)
        used[self.labels] = True
        labels = (used.cumsum(dtype=np.int32) - 1).take(self.labels)
        return self._replace(
            labels=labels, loads=self.loads[used], parts=self.parts[used]
        )


def cluster_nodes(
    graph: Graph, node_weights: np.ndarray, parts: np.ndarray, max_load: float, run: Run
) -> np.ndarray:
    """Return each node's cluster, numbered from 0 without gaps."""
    labels = np.arange(graph.n_nodes, dtype=np.int32)
    small = min(_GROWTH * node_weights.mean(), max_load)
    clusters = Clusters(
        labels, node_weights, labels.copy(), node_weights.copy(), parts, small, False
    )
    n_sweeps = 1
    if _sweep(graph, clusters, run) < _MIN_INSIDE:
        # Even if all are linked, so few clusters make a far smaller graph.
        n_clusters = math.sqrt(len(graph.indices) / _SHRINKAGE)
        large = min(max(node_weights.sum() / n_clusters, small), max_load)
        clusters = clusters._replace(max_load=large, prefer_large=True)
        n_sweeps = 2
    for _ in range(n_sweeps):
        clusters = clusters.renumbered()
        _sweep(graph, clusters, run)
    _join_leftovers(clusters, int(parts.max()) + 1)
    return clusters.renumbered().labels


def _sweep(graph: Graph, clusters: Clusters, run: Run) -> float:
    """Visit every node; return the share of their links to the clusters chosen."""
    n_clusters = len(clusters.loads)
    scratch = np.zeros(n_clusters), np.empty(n_clusters + 1, np.int32)
    inside = total = 0.0
    for start, stop in row_chunks(graph.indptr):
        run.threads.checkpoint()
        seed = int(run.rng.integers(2**32))
        chosen, seen = _join_neighbours(graph.csr, start, stop, clusters, scratch, seed)
        inside, total = inside + chosen, total + seen
    return inside / total if total else 1.0


@kernel
def _join_neighbours(
    graph: CSR,
    start: int,
    stop: int,
    clusters: Clusters,
    scratch: tuple[np.ndarray, np.ndarray],
    seed: int,
) -> tuple[float, float]:
    """Move some nodes to the cluster with room that they link to most.

    Returns the weight of their links to those clusters, and of all their links.
    """
    indptr, indices, weights = graph
    labels, node_weights, favourites, loads, parts, max_load, prefer_large = clusters
    sums, met = scratch
    last, per_load = np.uint64(len(indices) - 1), 0.5 / max_load
    inside = total = 0.0
    for u in range(start, stop):
        n_met = np.uint64(0)
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            prefetch(labels, indices[min(e + np.uint64(48), last)])
            prefetch(sums, labels[np.uint32(indices[min(e + np.uint64(24), last)])])
            if indices[e] != u:
                cluster = np.uint32(labels[np.uint32(indices[e])])
                prefetch(loads, cluster)
                prefetch(parts, cluster)
                met[n_met] = cluster
                n_met += np.uint64(sums[cluster] == 0)
                sums[cluster] += weights[e]
        best = own = labels[u]
        loads[own] -= node_weights[u]
        room = max_load - node_weights[u]
        favourite, best_rating, top_rating = -1, 0.0, 0.0
        for i in range(n_met):
            cluster = np.uint32(met[i])
            rating, sums[cluster] = sums[cluster], 0
            total += rating
            # Weights are whole, so that adding a fraction only breaks ties.
            if prefer_large:
                rating += min(loads[cluster] * per_load, 0.5)
            else:
                rating += ((met[i] + u) * seed & 0xFFFFFFFF) * 2.0**-32
            if rating > best_rating and parts[cluster] == parts[own]:
                if rating > top_rating:
                    favourite, top_rating = met[i], rating
                if loads[cluster] <= room or cluster == own:
                    best, best_rating = met[i], rating
        labels[u], favourites[u] = best, favourite
        loads[best] += node_weights[u]
        inside += np.floor(best_rating)
    return inside, total


@kernel
def _join_leftovers(clusters: Clusters, n_parts: int) -> None:
    """Merge lone nodes that have the same favourite, or none.

    Otherwise the leaves of a hub, and isolated nodes, would never shrink.
    """
    labels, node_weights, favourites, loads, parts, max_load, _ = clusters
    waiting = np.full(len(loads) + n_parts, -1, np.int32)
    for u, weight in enumerate(node_weights):
        if loads[labels[u]] > weight:
            continue
        key = favourites[u] if favourites[u] >= 0 else len(loads) + parts[labels[u]]
        if waiting[key] >= 0 and loads[waiting[key]] + weight <= max_load:
            labels[u] = waiting[key]
            loads[labels[u]] += weight
        else:
            waiting[key] = labels[u]
