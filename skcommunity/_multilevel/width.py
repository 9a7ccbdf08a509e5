"""Tell whether communities may be many links wide."""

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
    return _search(graph.csr, labels.astype(np.int32), shares, roots)[0] > _SURPLUS


def is_mesh_like(graph: Graph) -> bool:
    """Say whether most neighbourhoods fail even to double with each further link."""
    roots = np.arange(_N_SEARCHES) * graph.n_nodes // _N_SEARCHES
    labels, shares = np.zeros(graph.n_nodes, np.int32), np.zeros(graph.n_nodes)
    return 2 * _search(graph.csr, labels, shares, roots)[1] > _N_SEARCHES


@kernel
def _search(
    graph: CSR, labels: np.ndarray, shares: np.ndarray, roots: np.ndarray
) -> tuple[float, int]:
    """Search breadth first from each root, until twice the root of n nodes are met.

    Returns the share of links that lead to nodes met before, less that expected, and
    the number of searches that went further than doubling would. A link into a block
    is expected to reach a node with the chance in ``shares``.
    """
    met_by, size = np.full(len(labels), -1, np.int8), 2 * int(np.sqrt(len(labels)))
    queue, parents, depths = np.zeros((3, size), np.int64)
    met_shares = np.empty(labels.max() + 1)
    n_followed, n_slow, surplus = 0, 0, 0.0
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
                    depths[tail] = depths[head - 1] + 1
                    tail += 1
        n_slow += tail == size and 1 << min(depths[tail - 1], 32) > size
    return surplus / max(n_followed, 1), n_slow
