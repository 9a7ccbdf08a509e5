"""Count each node's links to two sides, hold duels over them, and cut the counts.

``sides`` is an int8 array: 1 for the left, -1 for the right and 0 for neither.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel, prefetch

_N_BINS = 512
_ROUNDING = 1e-9


class Parts(NamedTuple):
    """The nodes' degrees, their and the parts' shares of all links, and part sizes."""

    degrees: np.ndarray
    node_shares: np.ndarray
    shares: np.ndarray
    sizes: np.ndarray


@inline
def _prefetch_row(graph: CSR, u: int) -> None:
    for entry in range(graph.indptr[u], graph.indptr[u + 1], 16):  # One cache line.
        prefetch(graph.indices, entry)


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
        _prefetch_row(graph, nodes[min(i + 8, len(nodes) - 1)])
        result[i] = _lean(graph, sides, u)
    return result


@kernel
def follow_moves(
    graph: CSR, moved: np.ndarray, sides: np.ndarray, links: np.ndarray
) -> None:
    """Update the ``links`` to the left, which the ``moved`` nodes joined or quit."""
    indptr, indices, weights = graph
    for u in moved:
        sign = 1.0 if sides[u] else -1.0
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            links[np.uint32(indices[e])] += sign * weights[e]


@kernel
def duel_in_turn(graph: CSR, sides: np.ndarray, pairs: np.ndarray) -> None:
    """Put the node of each pair that leans further left there, and the other right.

    Each duel sees the outcome of those before it. The first node wins a tie.
    """
    for i in range(len(pairs)):
        ahead = min(i + 4, len(pairs) - 1)
        _prefetch_row(graph, pairs[ahead, 0])
        _prefetch_row(graph, pairs[ahead, 1])
        u, v = pairs[i, 0], pairs[i, 1]
        sides[u] = sides[v] = 0
        sides[u] = 2 * (_lean(graph, sides, u) >= _lean(graph, sides, v)) - 1
        sides[v] = -sides[u]


@kernel
def upper_class(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Mark the values above the threshold of greatest between-class variance.

    The threshold is sought in a histogram, which saves sorting. ``weights`` are
    positive, and if all the values are equal then none is marked.
    """
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    scale = (_N_BINS - 1) / (high - low) if high - low > 1e-9 * high else 0.0
    bins, mass = np.empty(len(values), np.uint16), np.zeros(_N_BINS)
    total = moment = 0.0
    for i, value in enumerate(values):
        bins[i] = (value - low) * scale
        mass[bins[i]] += weights[i]
        total += weights[i]
        moment += weights[i] * bins[i]

    below = excess = best_variance = 0.0
    threshold = 0
    for candidate in range(_N_BINS - 1):
        below += mass[candidate]
        excess += mass[candidate] * (candidate - moment / total)
        # Rounding can leave a trace of mass above the last bin that has any.
        variance = excess**2 / (below * max(total - below, 1e-12 * total))
        if variance > best_variance:
            threshold, best_variance = candidate, variance
    return bins > threshold


@kernel
def vote_in_turn(
    graph: CSR, start: int, stop: int, labels: np.ndarray, parts: Parts
) -> int:
    """Move each node to the part that most exceeds its due share of the node's links.

    The graph has no loops, and no part is emptied. Returns the number of moves.
    """
    indptr, indices, weights = graph
    degrees, node_shares, shares, sizes = parts
    links, linked = np.zeros(len(sizes)), np.empty(len(sizes) + 1, np.int32)
    n_moved = 0
    for u in range(start, stop):
        own = best = labels[u]
        if sizes[own] == 1:
            continue
        n_linked = 0
        for e in range(indptr[u], indptr[u + 1]):
            part = linked[n_linked] = labels[indices[e]]
            n_linked += links[part] == 0
            links[part] += weights[e]
        shares[own] -= node_shares[u]
        most = links[own] - degrees[u] * (shares[own] - _ROUNDING)
        for part in linked[:n_linked]:
            surplus, links[part] = links[part] - degrees[u] * shares[part], 0
            if surplus > most:
                best, most = part, surplus
        shares[best] += node_shares[u]
        sizes[own] -= 1
        sizes[best] += 1
        labels[u] = best
        n_moved += best != own
    return n_moved
