"""Compiled bookkeeping for the levels of a hierarchy of communities."""

from typing import Any

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR, Groups
from skcommunity._runtime import inline, kernel


@kernel
def renumber(labels: np.ndarray, numbers: np.ndarray) -> int:
    """Make ``labels`` run from 0 as they first appear, and return their count.

    ``numbers`` starts as zeros, one for each possible label.
    """
    count = 0
    for u in range(len(labels)):
        label = uint32(labels[u])
        if numbers[label] == 0:
            count += 1
            numbers[label] = count
        labels[u] = numbers[label] - 1
    return count


@kernel
def adopt(
    graph: CSR, labels: np.ndarray, moved: np.ndarray, parents: np.ndarray
) -> None:
    """Give each moved node the parent of its heaviest link in its new community."""
    for u in range(len(labels)):
        if moved[u]:
            heaviest = 0.0
            for e in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[e]
                heavier = graph.weights[e] > heaviest * (1 + 1e-10)
                if heavier and labels[v] == labels[u] and not moved[v]:
                    heaviest, parents[u] = graph.weights[e], parents[v]
            moved[u] = heaviest == 0


@inline
def find_root(parent: np.ndarray, item: Any) -> int:
    """Return the root of an item in a forest, halving the path to it."""
    while parent[uint32(item)] != item:
        parent[uint32(item)] = parent[uint32(parent[uint32(item)])]
        item = parent[uint32(item)]
    return item


@kernel
def find_anchors(groups: np.ndarray, anchors: np.ndarray) -> None:
    """Write the first item of each group."""
    for item in range(len(groups) - 1, -1, -1):
        anchors[uint32(groups[item])] = item


@kernel
def reach_anchors(
    graph: CSR,
    groups: np.ndarray,
    labels: np.ndarray,
    parent: np.ndarray,
    anchors: np.ndarray,
) -> None:
    """Give :func:`join_pieces` on nodes a head start, without its branches.

    A node linked to one that reaches their anchor reaches it too, and so do all its
    own neighbours in the group, which then need no visit. Until it is reached, a
    node's ``parent`` is the complement of its anchor.
    """
    indptr, indices, _ = graph
    for u in range(len(groups)):
        anchor = anchors[uint32(groups[u])]
        parent[u] = ~anchor if labels[uint32(anchor)] == labels[u] else u
    for u in range(len(parent)):
        if parent[u] < 0:
            anchor = np.int32(~parent[u])
            start, stop = uint64(indptr[u]), uint64(indptr[u + 1])
            reached = anchor == u
            for e in range(start, stop):
                reached |= parent[uint32(indices[e])] == anchor
            if reached:
                parent[u] = anchor
                for e in range(start, stop):
                    v = uint32(indices[e])
                    parent[v] ^= -np.int32(parent[v] == ~anchor)
    for u in range(len(parent)):
        parent[u] = u if parent[u] < 0 else parent[u]


@kernel
def join_pieces(
    graph: CSR,
    pieces: Groups,
    groups: np.ndarray,
    labels: np.ndarray,
    parent: np.ndarray,
    anchors: np.ndarray,
) -> None:
    """Join linked ``pieces`` that agree in ``groups`` and in ``labels``.

    Empty ``pieces`` stand for one of each node. ``parent`` is a forest of the
    pieces, left with each pointing to its root.

    Each group has one piece as its anchor. A piece known to reach the anchor
    needs no scan, as any link that matters is also seen from its other end, and
    that skips most edges.
    """
    indptr, indices, _ = graph
    piece_of, first_member, members = pieces
    pieces_are_nodes = len(members) == 0
    for piece in range(len(groups)):
        group, label = groups[piece], labels[piece]
        anchor = find_root(parent, np.int64(anchors[uint32(group)]))
        root = find_root(parent, piece)
        i = piece if pieces_are_nodes else first_member[piece]
        last = piece if pieces_are_nodes else first_member[piece + 1] - 1
        while i <= last and root != anchor:
            u = uint32(i if pieces_are_nodes else members[i])
            e, stop = uint64(indptr[u]), uint64(indptr[u + 1])
            while e < stop and root != anchor:
                other = indices[e] if pieces_are_nodes else piece_of[uint32(indices[e])]
                same = groups[uint32(other)] == group and other != piece
                if same and labels[uint32(other)] == label:
                    # The anchor's root stays a root, so the loops' test holds.
                    other = find_root(parent, np.int64(other))
                    root, child = (other, root) if other == anchor else (root, other)
                    parent[uint32(child)] = root
                e += uint64(1)
            i += 1
    for piece in range(len(parent)):
        parent[piece] = find_root(parent, piece)
