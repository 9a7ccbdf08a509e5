"""Count each node's links to the two sides of a split, and hold duels over them.

``sides`` is an int8 array: 1 for the left, -1 for the right and 0 for neither.
"""

import numpy as np

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel, prefetch


@inline
def _lean(graph: CSR, sides: np.ndarray, u: int) -> float:
    indptr, indices, weights = graph
    entries = range(np.uint64(indptr[u]), np.uint64(indptr[u + 1]))
    if weights.strides[0] == 0:  # Every weight is 1, and integers add faster.
        count = 0
        for e in entries:
            count += sides[np.uint32(indices[e])]
        return float(count)
    total = 0.0
    for e in entries:
        total += weights[e] * sides[np.uint32(indices[e])]
    return total


@kernel
def leans(graph: CSR, sides: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return the links of ``nodes`` to the left less their links to the right."""
    result = np.empty(len(nodes))
    for i, u in enumerate(nodes):
        result[i] = _lean(graph, sides, u)
    return result


@kernel
def duel_in_turn(graph: CSR, sides: np.ndarray, pairs: np.ndarray) -> None:
    """Put the node of each pair that leans further left there, and the other right.

    Each duel sees the outcome of those before it. The first node wins a tie.
    """
    last = len(pairs) - 1
    for i in range(len(pairs)):
        for end in range(2):
            prefetch(graph.indptr, pairs[min(i + 8, last), end])
            ahead = graph.indptr[pairs[min(i + 4, last), end]]
            for offset in range(0, 64, 16):
                prefetch(graph.indices, ahead + offset)
        u, v = pairs[i, 0], pairs[i, 1]
        sides[u] = sides[v] = 0
        sides[u] = 2 * (_lean(graph, sides, u) >= _lean(graph, sides, v)) - 1
        sides[v] = -sides[u]
