"""Find the nodes that must leave a part with one of them, to keep it in one piece."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR
from skcommunity._multilevel.level_kernels import find_root
from skcommunity._partition.kernels.state import Parts, widen
from skcommunity._runtime import kernel


class Searches(NamedTuple):
    """Searches that start from a node's neighbours, and unite when they meet."""

    queue: np.ndarray
    finder: np.ndarray  # The search that reached each node; -1 between uses.
    parent: np.ndarray  # The search that each has joined, or itself.
    pending: np.ndarray  # How many of its nodes each has in the queue.


def make_searches(longest_row: int, n_nodes: int) -> Searches:
    """Return room to search among the first ``n_nodes`` of a graph."""
    return Searches(
        np.empty(n_nodes, np.int32),
        np.full(n_nodes, -1, np.int32),
        np.empty(longest_row, np.int32),
        np.empty(longest_row, np.int32),
    )


@kernel
def list_dependants(
    graph: CSR, parts: Parts, searches: Searches, u: int, reach: int
) -> tuple[int, int]:
    """Write the nodes that ``u`` alone ties to its part at the head of the queue.

    Returns their number and the work done. The number is -1 if ``u`` must stay:
    it is the last of its part, one of them is pinned, or ``reach`` entries were
    not enough to tell.
    """
    queue, finder, parent, pending = searches
    head = tail = work = last = 0
    for e in range(graph.indptr[u], graph.indptr[u + 1]):
        v = graph.indices[e]
        if v < len(finder) and parts.labels[v] == parts.labels[u]:
            queue[tail], finder[v], parent[tail], pending[tail] = v, tail, tail, 1
            tail += 1

    n_running = tail
    while n_running > 1 and work < reach:
        v = queue[head]
        head += 1
        last = find_root(parent, widen(finder[v]))
        work += graph.indptr[v + 1] - graph.indptr[v]
        for e in range(graph.indptr[v], graph.indptr[v + 1]):
            x = graph.indices[e]
            if x == u or x >= len(finder) or parts.labels[x] != parts.labels[u]:
                continue
            if finder[x] < 0:
                queue[tail], finder[x] = x, last
                tail += 1
                pending[last] += 1
                continue
            other = find_root(parent, widen(finder[x]))
            if other != last:
                parent[other] = last
                pending[last] += pending[other]
                n_running -= 1
        pending[last] -= 1
        n_running -= pending[last] == 0

    # The search that outlasts the others has found the piece that stays.
    staying = last
    if head < tail:
        staying = find_root(parent, widen(finder[queue[head]]))
    may_leave, size = tail > 0 and n_running <= 1, 0
    for i in range(tail):
        v = queue[i]
        if find_root(parent, widen(finder[v])) != staying:
            may_leave &= not parts.pinned[v]
            queue[size] = v
            size += 1
        finder[v] = -1
    return size if may_leave else -1, work + tail
