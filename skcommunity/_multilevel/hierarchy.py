"""The levels that Louvain and Leiden build, each a graph of the one below."""

import numpy as np

from skcommunity._graph import Graph, Groups, group_nodes
from skcommunity._multilevel import level_kernels

_EACH_NODE = Groups(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int32))


def singletons(n_nodes: int) -> np.ndarray:
    """Return labels that leave every node alone."""
    return np.arange(n_nodes, dtype=np.int32)


def with_rest_alone(labels: np.ndarray) -> np.ndarray:
    """Return labels from 0 without gaps, in which each node of label -1 is alone."""
    named = np.where(labels < 0, -1 - singletons(len(labels)), labels)
    return np.unique(named, return_inverse=True)[1].astype(np.int32)


def renumber(labels: np.ndarray) -> int:
    """Renumber labels below ``2 * len(labels)`` in place, and return their count."""
    return level_kernels.renumber(labels, np.zeros(2 * len(labels), np.int32))


def top_labels(parents: list[np.ndarray]) -> np.ndarray:
    """Return each node's community on the last level."""
    labels = parents[-1]
    for step in reversed(parents[:-1]):
        labels = labels.take(step)
    return labels


def in_real_steps(parents: list[np.ndarray]) -> list[np.ndarray]:
    """Leave out each level that has not twice the communities of the next one kept."""
    kept = [parents[-1]]
    for step in reversed(parents[:-1]):
        if len(kept[-1]) >= 2 * (kept[-1].max() + 1) or (
            step is parents[0] and len(kept) == 1
        ):
            kept.append(step)
        else:
            kept[-1] = kept[-1].take(step)
    return kept[::-1]


def connected_pieces(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Return labels from 0 that split each community into its connected pieces."""
    return connected_levels(graph, [labels], labels)[0]


def connected_levels(
    graph: Graph, parents: list[np.ndarray], labels: np.ndarray
) -> list[np.ndarray]:
    """Return ever coarser partitions into connected communities, as parents.

    The first array labels the nodes, and each later one the communities before it.
    They follow ``parents`` as far as those nest in ``labels``, and end in
    ``labels`` with every disconnected community split, which can only gain.
    """
    groups, *steps = parents[:-1] or [labels]
    finest = singletons(graph.n_nodes)
    anchors = _anchors(groups)
    level_kernels.reach_anchors(graph.csr, groups, labels, finest, anchors)
    level_kernels.join_pieces(graph.csr, _EACH_NODE, groups, labels, finest, anchors)
    n_pieces = renumber(finest)
    nested = [finest]
    if len(parents) == 1:
        return nested

    pieces = group_nodes(finest, n_pieces)
    one_of_each = pieces.members[pieces.indptr[:-1]]
    groups, labels = groups.take(one_of_each), labels.take(one_of_each)
    forest, below = singletons(n_pieces), singletons(n_pieces)
    for step in [*steps, None]:
        groups = labels if step is None else step.take(groups)
        anchors = _anchors(groups)
        level_kernels.join_pieces(graph.csr, pieces, groups, labels, forest, anchors)
        joined = forest.copy()
        if renumber(joined) <= below.max():
            nested.append(np.empty(below.max() + 1, np.int32))
            nested[-1][below] = joined
            below = joined
    return nested


def _anchors(groups: np.ndarray) -> np.ndarray:
    anchors = np.empty(groups.max() + 1, np.int32)
    level_kernels.find_anchors(groups, anchors)
    return anchors
