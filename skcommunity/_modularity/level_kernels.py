"""Compiled bookkeeping for the levels of a hierarchy of communities."""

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
def _root(parent: np.ndarray, item: int) -> int:
    while parent[uint32(item)] != item:
        parent[uint32(item)] = parent[uint32(parent[uint32(item)])]
        item = parent[uint32(item)]
    return item


@kernel
def join_pieces(
    graph: CSR,
    pieces: Groups,
    labels: np.ndarray,
    anchors: np.ndarray,
    parent: np.ndarray,
) -> None:
    """Join linked ``pieces`` that have equal ``labels``, and name each one's root.

    ``parent`` starts as each piece's own number. ``anchors`` names one piece of
    each label. A piece known to reach its anchor needs no scan, as every link
    that matters is also seen from the other end, and that skips most edges.
    """
    indptr, indices, _ = graph
    piece_of, first_member, members = pieces
    for piece in range(len(labels)):
        label = labels[piece]
        anchor, root = _root(parent, anchors[uint32(label)]), _root(parent, piece)
        for i in range(first_member[piece], first_member[piece + 1]):
            u = uint32(members[i])
            e, stop = uint64(indptr[u]), uint64(indptr[u + 1])
            while e < stop and root != anchor:
                other = piece_of[uint32(indices[e])]
                if (labels[uint32(other)] == label) & (other != piece):
                    # The anchor's root stays a root, so the test above holds.
                    other = _root(parent, other)
                    root, child = (other, root) if other == anchor else (root, other)
                    parent[uint32(child)] = root
                e += uint64(1)
            if root == anchor:
                break
    for piece in range(len(labels)):
        parent[piece] = _root(parent, piece)
