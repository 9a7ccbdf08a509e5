"""Weigh each edge by the triangles on it, which mark the inside of a community."""

import numpy as np

from skcommunity._graph import CSR, Graph
from skcommunity._graph.graph import row_chunks
from skcommunity._runtime import kernel, prefetch


def weigh_by_triangles(graph: Graph) -> Graph:
    """Multiply each weight of a normalized graph by its ends' cosine similarity.

    That is the number of common neighbours plus one, over the geometric mean of the
    two numbers of neighbours.
    """
    weights = np.empty(len(graph.indices))
    marks = np.full(graph.n_nodes, -1, np.int32)
    for start, stop in row_chunks(graph.indptr):
        _weigh_rows(graph.csr, start, stop, marks, weights)
    return graph.with_weights(weights)


@kernel
def _weigh_rows(
    graph: CSR, start: int, stop: int, marks: np.ndarray, weighed: np.ndarray
) -> None:
    """Write both entries of the edges whose longer row is among these."""
    indptr, indices, weights = graph
    last = len(indices) - 1
    for u in range(start, stop):
        length = indptr[u + 1] - indptr[u]
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            marks[np.uint32(indices[e])] = u
        for e in range(indptr[u], indptr[u + 1]):
            prefetch(indptr, indices[min(e + 16, last)])
            ahead = indptr[indices[min(e + 8, last)]]
            prefetch(indices, ahead)
            prefetch(indices, ahead + 16)
            v = indices[e]
            other_length = indptr[v + 1] - indptr[v]
            if 2 * other_length + (v > u) > 2 * length:
                continue
            n_common = n_before = 0
            for f in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
                n_common += marks[np.uint32(indices[f])] == u
                n_before += indices[f] < u
            weight = weights[e] * (n_common + 1) / np.sqrt(length * other_length)
            weighed[e] = weighed[indptr[v] + n_before] = weight
