"""Tell whether a graph is wider than the block model of some labels."""

import math

import numpy as np

from skcommunity._graph import CSR, Graph
from skcommunity._runtime import kernel

_N_SEARCHES = 16
_SURPLUS = 0.04  # Planted graphs stay below 0.01.
# Below this mean degree a graph can be wide without any short cycles, as a tree is.
_TREE_LIKE = 3


def is_wide(graph: Graph, labels: np.ndarray, rng: np.random.Generator) -> bool:
    """Say whether a short search meets nodes again more often than blocks explain.

    Links then stay in a neighbourhood, so communities may be many links across.
    """
    if len(graph.indices) < _TREE_LIKE * graph.n_nodes:
        return True
    n_links = np.diff(graph.indptr)
    shares = n_links / np.maximum(np.bincount(labels, n_links), 1)[labels]
    roots = rng.integers(graph.n_nodes, size=_N_SEARCHES)
    size = 2 * math.isqrt(graph.n_nodes)
    labels = labels.astype(np.int32)
    return _surplus(graph.csr, labels, shares, roots, size) > _SURPLUS


@kernel
def _surplus(
    graph: CSR, labels: np.ndarray, shares: np.ndarray, roots: np.ndarray, size: int
) -> float:
    """Return the share of links that lead to nodes met before, less that expected.

    Each search is breadth first, and ends at ``size`` nodes. A link into a block is
    expected to reach a node with the chance in ``shares``.
    """
    met_by = np.full(len(labels), -1, np.int8)
    queue, parents = np.empty((2, size), np.int64)
    met_shares = np.empty(labels.max() + 1)
    n_followed, surplus = 0, 0.0
    for search, root in enumerate(roots):
        met_shares[:] = 0
        queue[0], parents[0], met_by[root] = root, root, search
        head, tail, counted = 0, 1, 0
        while head < tail < size:
            u, parent = queue[head], parents[head]
            # Those that u itself meets count only afterwards: it has no second link.
            for v in queue[counted:tail]:
                met_shares[labels[v]] += shares[v]
            head, counted = head + 1, tail
            for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
                if v != u and v != parent and u != root:
                    block = labels[v]
                    barred = shares[u] * (labels[u] == block)
                    barred += shares[parent] * (labels[parent] == block)
                    expected = (met_shares[block] - barred) / max(1 - barred, 1e-9)
                    surplus += (met_by[v] == search) - expected
                    n_followed += 1
                if met_by[v] != search and tail < size:
                    queue[tail], parents[tail], met_by[v] = v, u, search
                    tail += 1
    return surplus / max(n_followed, 1)
