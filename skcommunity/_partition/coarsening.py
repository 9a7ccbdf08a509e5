"""Merge tightly linked nodes into clusters of bounded weight."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR, Graph
from skcommunity._graph.graph import row_chunks
from skcommunity._run import Run
from skcommunity._runtime import kernel

_N_SWEEPS = 2


class Clusters(NamedTuple):
    """Clusters in the making, each numbered after the node that founded it."""

    labels: np.ndarray
    node_weights: np.ndarray
    loads: np.ndarray
    parts: np.ndarray  # Nodes of different parts are kept apart.
    favourites: np.ndarray  # the cluster a node would join if all had room
    max_load: float


def cluster_nodes(
    graph: Graph, node_weights: np.ndarray, parts: np.ndarray, max_load: float, run: Run
) -> np.ndarray:
    """Return each node's cluster, numbered from 0 without gaps."""
    n_nodes = graph.n_nodes
    labels = np.arange(n_nodes, dtype=np.int32)
    clusters = Clusters(
        labels,
        node_weights,
        node_weights.copy(),
        parts,
        np.empty_like(labels),
        max_load,
    )
    scratch = np.zeros(n_nodes), np.empty(n_nodes + 1, np.int32)
    for _ in range(_N_SWEEPS):
        for start, stop in row_chunks(graph.indptr):
            run.threads.checkpoint()
            seed = int(run.rng.integers(2**32))
            _join_neighbours(graph.csr, start, stop, clusters, scratch, seed)
    _join_leftovers(clusters, int(parts.max()) + 1)
    used = np.zeros(n_nodes, np.int32)
    used[labels] = 1
    return (used.cumsum(dtype=np.int32) - 1)[labels]


@kernel
def _join_neighbours(
    graph: CSR,
    start: int,
    stop: int,
    clusters: Clusters,
    scratch: tuple[np.ndarray, np.ndarray],
    seed: int,
) -> None:
    """Move some nodes to the cluster with room that they link to most."""
    indptr, indices, weights = graph
    labels, node_weights, loads, parts, favourites, max_load = clusters
    sums, met = scratch
    for u in range(start, stop):
        n_met = np.uint64(0)
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            if indices[e] != u:
                cluster = np.uint32(labels[np.uint32(indices[e])])
                met[n_met] = cluster
                n_met += np.uint64(sums[cluster] == 0)
                sums[cluster] += weights[e]
        best = own = labels[u]
        loads[own] -= node_weights[u]
        room = max_load - node_weights[u]
        favourite, best_rating, top_rating = -1, 0.0, 0.0
        for i in range(n_met):
            cluster = np.uint32(met[i])
            # Weights are whole, so that this fraction only breaks ties.
            rating = sums[cluster] + ((met[i] + u) * seed & 0xFFFFFFFF) * 2.0**-32
            sums[cluster] = 0
            if rating > best_rating and parts[cluster] == parts[u]:
                if rating > top_rating:
                    favourite, top_rating = met[i], rating
                if loads[cluster] <= room or cluster == own:
                    best, best_rating = met[i], rating
        labels[u], favourites[u] = best, favourite
        loads[best] += node_weights[u]


@kernel
def _join_leftovers(clusters: Clusters, n_parts: int) -> None:
    """Merge lone nodes that have the same favourite, or none.

    Otherwise the leaves of a hub, and isolated nodes, would never shrink.
    """
    labels, node_weights, loads, parts, favourites, max_load = clusters
    waiting = np.full(len(labels) + n_parts, -1, np.int32)
    for u, weight in enumerate(node_weights):
        if loads[labels[u]] > weight:
            continue
        key = favourites[u] if favourites[u] >= 0 else len(labels) + parts[u]
        if waiting[key] >= 0 and loads[waiting[key]] + weight <= max_load:
            labels[u] = waiting[key]
            loads[labels[u]] += weight
        else:
            waiting[key] = labels[u]
