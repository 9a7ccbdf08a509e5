"""Communities that may share nodes, and each member's links within them."""

from collections.abc import Collection, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from skcommunity._graph.graph import Graph, row_chunks
from skcommunity._graph.kernels import CSR
from skcommunity._graph.quotient import group_nodes
from skcommunity._runtime import fix_types, kernel


class Cover(NamedTuple):
    """Node ``u`` is in the communities ``labels[indptr[u]:indptr[u + 1]]``.

    Each entry of ``labels`` is a membership. A node may have any number, or none.
    """

    indptr: np.ndarray
    labels: np.ndarray

    def members(self) -> np.ndarray:
        """Return the node of each membership."""
        return np.repeat(np.arange(len(self.indptr) - 1), np.diff(self.indptr))

    def lists(self) -> list[list[int]]:
        """Return the communities of each node."""
        labels = self.labels.tolist()
        return [labels[a:b] for a, b in pairwise(self.indptr.tolist())]

    def take(self, nodes: np.ndarray) -> "Cover":
        """Return the cover of some nodes, in their order."""
        counts = np.diff(self.indptr)[nodes]
        indptr = np.append(0, counts.cumsum())
        shifts = np.repeat(self.indptr[nodes] - indptr[:-1], counts)
        return Cover(indptr, self.labels[np.arange(indptr[-1]) + shifts])

    def sets(self, nodes: np.ndarray) -> list[set[Any]]:
        """Return the set of ``nodes`` in each community."""
        groups = group_nodes(self.labels)
        members = nodes[self.members()[groups.members]].tolist()
        return [set(members[a:b]) for a, b in pairwise(groups.indptr.tolist())]


fix_types(Cover, (np.int64, "C"), (np.int32, "C"))


def cover_of(communities: Sequence[Collection[Any]], nodes: Sequence[Any]) -> Cover:
    """Return the cover that has the given members; KeyError names any stranger."""
    position = {node: i for i, node in enumerate(nodes)}
    distinct = [dict.fromkeys(members) for members in communities]
    members = np.fromiter(map(position.__getitem__, chain(*distinct)), np.int32)
    labels = np.repeat(np.arange(len(distinct)), np.fromiter(map(len, distinct), int))
    by_node = group_nodes(members, len(position))
    return Cover(by_node.indptr, labels[by_node.members].astype(np.int32))


def weight_to_members(
    graph: Graph, cover: Cover, factors: np.ndarray | None = None
) -> np.ndarray:
    """Return each membership's weight of links to the community's other members.

    A link to ``v`` counts ``factors[v]`` times.
    """
    factors = np.ones(graph.n_nodes) if factors is None else factors
    sums = np.zeros(len(cover.labels))
    slots = np.full(cover.labels.max(initial=-1) + 1, -1, np.int64)
    for start, stop in row_chunks(graph.indptr):
        _add_links(graph.csr, cover, factors, start, stop, slots, sums)
    return sums


@kernel
def _add_links(
    graph: CSR,
    cover: Cover,
    factors: np.ndarray,
    start: int,
    stop: int,
    slots: np.ndarray,
    sums: np.ndarray,
) -> None:
    first, labels = cover
    for u in range(start, stop):
        for own in range(first[u], first[u + 1]):
            slots[labels[own]] = own
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[e]
            for other in range(first[v], first[v + 1]):
                # The slots of earlier nodes are lower, so they need no clearing.
                if slots[labels[other]] >= first[u] and v != u:
                    sums[slots[labels[other]]] += graph.weights[e] * factors[v]
