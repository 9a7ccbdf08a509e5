"""The levels that Louvain and Leiden build, each a graph of the one below."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph, Groups, aggregate, group_nodes
from skcommunity._modularity import level_kernels
from skcommunity._modularity.local_moves import move_nodes
from skcommunity._modularity.objective import Objective, community_mass
from skcommunity._run import Run


class Level(NamedTuple):
    """A graph's objective, and the node of the next level that each node is in."""

    objective: Objective
    parents: np.ndarray

    def aggregate(self, run: Run) -> Objective:
        """Return the objective of the next level."""
        graph, mass, total = self.objective
        merged = aggregate(graph, self.parents, threads=run.threads, sort=False)
        return Objective(
            merged, community_mass(mass, self.parents, merged.n_nodes), total
        )


def singletons(n_nodes: int) -> np.ndarray:
    """Return labels that leave every node alone."""
    return np.arange(n_nodes, dtype=np.int32)


def renumber(labels: np.ndarray) -> int:
    """Renumber labels below ``2 * len(labels)`` in place, and return their count."""
    return level_kernels.renumber(labels, np.zeros(2 * len(labels), np.int32))


def top_labels(parents: list[np.ndarray]) -> np.ndarray:
    """Return each node's community on the last level."""
    labels = parents[-1]
    for step in reversed(parents[:-1]):
        labels = labels.take(step)
    return labels


def descend(levels: list[Level], run: Run) -> tuple[np.ndarray, float]:
    """Move nodes once more on each level, from the top; return labels and gain.

    A node that was merged early may fit better elsewhere by the end. The levels'
    parents are updated, so that they still nest in the result.
    """
    labels, gained = singletons(int(levels[-1].parents.max()) + 1), 0.0
    for depth, (objective, parents) in enumerate(reversed(levels)):
        labels = before = labels.take(parents)
        if depth > 0:  # The top level's own moves have only just ended.
            labels, gain = move_nodes(objective, before, run)
            gained += gain
            level_kernels.adopt(objective.graph.csr, labels, labels != before, parents)
            renumber(labels)
    return labels, gained


def connected_levels(
    graph: Graph, parents: list[np.ndarray], labels: np.ndarray
) -> list[np.ndarray]:
    """Return ever coarser partitions into connected communities, as parents.

    The first array labels the nodes, and each later one the communities before it.
    They follow ``parents`` as far as those nest in ``labels``, and end in
    ``labels`` with every disconnected community split, which can only gain.
    """
    ancestors = singletons(graph.n_nodes)
    pieces = Groups(ancestors, np.arange(graph.n_nodes + 1), ancestors)
    nested: list[np.ndarray] = []
    for step in parents[:-1]:
        ancestors = step.take(ancestors)
        joined, members = _join(graph, pieces, _intersect(ancestors, labels))
        if len(members) < len(joined):
            nested.append(joined)
            ancestors, labels = ancestors.take(members), labels.take(members)
            pieces = group_nodes(joined.take(pieces.labels), len(members))
    joined, members = _join(graph, pieces, labels)
    return nested if nested and len(members) == len(joined) else [*nested, joined]


def _join(
    graph: Graph, pieces: Groups, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each piece's component among those of its label, and one of each."""
    joined = singletons(len(labels))
    level_kernels.join_pieces(graph.csr, pieces, labels, _one_of_each(labels), joined)
    renumber(joined)
    return joined, _one_of_each(joined)


def _one_of_each(labels: np.ndarray) -> np.ndarray:
    members = np.zeros(labels.max() + 1, np.int32)
    members[labels] = singletons(len(labels))
    return members


def _intersect(groups: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return ``groups``, with those that span several ``labels`` divided."""
    members = _one_of_each(groups)
    strays = np.flatnonzero(labels.take(members).take(groups) != labels)
    pairs = groups[strays].astype(np.int64) << 32 | labels[strays]
    divided = groups.copy()
    divided[strays] = len(members) + np.unique(pairs, return_inverse=True)[1]
    return divided
