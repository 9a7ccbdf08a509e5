"""The passes over a graph that building and updating a tree take."""

from heapq import heappop, heappush

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR
from skcommunity._runtime import kernel, prefetch


@kernel
def induce_parts(
    graph: CSR,
    members: np.ndarray,
    bounds: np.ndarray,
    position: np.ndarray,
    out: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Write the links inside each run of ``members`` between two ``bounds``.

    The weights in ``out`` may be empty.
    """
    indptr, indices, weights = out
    size, last = uint64(0), len(members) - 1
    for part in range(len(bounds) - 1):
        first, stop = bounds[part], bounds[part + 1]
        for row in range(first, stop):
            prefetch(graph.indptr, members[min(row + 8, last)])
            prefetch(graph.indices, graph.indptr[members[min(row + 4, last)]])
            u = members[row]
            for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
                indices[size] = other = position[uint32(graph.indices[e])]
                if len(weights):
                    weights[size] = graph.weights[e]
                size += uint64((other >= first) & (other < stop))
            indptr[row + 1] = size


@kernel
def grow_pieces(
    graph: CSR, sizes: np.ndarray, pieces: np.ndarray, pulls: np.ndarray
) -> None:
    """Fill pieces of the given ``sizes``, always with the node most linked to them.

    Where none is linked, the next node in order is taken, so pieces stay within runs
    of nodes that no link leaves. ``pieces`` starts as -1, and ``pulls`` as 0.
    """
    first_free = 0
    for piece in range(len(sizes)):
        queue = [(0.0, 0)]
        queue.pop()
        for _ in range(sizes[piece]):
            u = -1
            while queue and u < 0:
                v = heappop(queue)[1]
                u = v if pieces[v] < 0 else -1
            if u < 0:
                while pieces[first_free] >= 0:
                    first_free += 1
                u = first_free
            pieces[u] = piece
            for e in range(graph.indptr[u], graph.indptr[u + 1]):
                v = int(np.int64(graph.indices[e]))
                if pieces[v] < 0:
                    pulls[v] += graph.weights[e]
                    heappush(queue, (-pulls[v], v))
        for _, v in queue:
            pulls[v] = 0


@kernel
def sum_by_depth(
    graph: CSR,
    paths: np.ndarray,
    nodes: np.ndarray,
    start: int,
    stop: int,
    sums: np.ndarray,
) -> None:
    """Add the links of some ``nodes`` to the row for how many levels the ends share.

    ``paths`` has a row for each node here. Self-loops do not count.
    """
    indptr, indices, weights = graph
    last = uint64(len(indices) - 1)
    for i in range(start, stop):
        u, depth = uint32(nodes[i]), 0
        while depth < paths.shape[1] and paths[u, depth] >= 0:
            depth += 1
        for e in range(uint64(indptr[u]), uint64(indptr[u + 1])):
            prefetch(paths, indices[min(e + uint64(16), last)])
            v, n_shared = uint32(indices[e]), 0
            for level in range(depth):
                n_shared += paths[u, level] == paths[v, level]
            sums[uint32(n_shared), i] += weights[e] * (v != u)
