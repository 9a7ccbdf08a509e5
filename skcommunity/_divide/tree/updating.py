"""Build a tree, or carry one over to a changed graph and move only what must move."""

from typing import Any, NamedTuple

import numpy as np

from skcommunity._divide.tree.shares import (
    as_shares,
    entries_of,
    find_apart,
    find_loose,
    inner_weights,
    renewed_shares,
)
from skcommunity._divide.tree.splitting import MAX_LEVELS, split_leaves, top_level
from skcommunity._graph import Graph, from_edges
from skcommunity._modularity.objective import Quadratic
from skcommunity._multilevel.hierarchy import singletons
from skcommunity._multilevel.leiden import improved
from skcommunity._multilevel.limits import Limits
from skcommunity._runtime.run import Run


class Tree(NamedTuple):
    """The paths, and what an update needs beside them. It is pickled.

    ``shares`` are those of each node's weight that were inside its communities when it
    joined them, after a row that tells whether it had links. ``late`` marks where an
    update placed a node, and not the base. ``apart`` marks the nodes of small
    components, which are placed anew when they get a link to the rest.
    """

    paths: np.ndarray
    shares: np.ndarray
    late: np.ndarray
    apart: np.ndarray

    @classmethod
    def from_paths(cls, paths: np.ndarray) -> "Tree":
        """Return a tree whose nodes stay while they link to their top community."""
        shares = np.zeros((len(paths) + 1, paths.shape[1]), np.float32)
        shares[0], shares[1] = 1, np.finfo(np.float32).tiny
        unmarked = np.zeros(paths.shape, bool)
        return cls(paths, shares, unmarked, unmarked[0])

    def take(self, nodes: np.ndarray) -> "Tree":
        """Return the columns of ``nodes``; -1 is a new node, in no community."""
        tree = Tree(*(rows.take(nodes, axis=-1) for rows in self))
        tree.paths[:, nodes < 0] = -1
        return tree


def build(graph: Graph, base: Any, max_size: int, n_spent: int, run: Run) -> Tree:
    """Return a new tree, with provisional numbers of ``n_spent`` or more."""
    paths = top_level(graph, base, run) + n_spent
    paths = split_leaves(graph, paths, base, max_size, n_spent, run)
    links = graph.undirected()
    shares = as_shares(inner_weights(links, paths, np.arange(graph.n_nodes)))
    return Tree(paths, shares, np.zeros(paths.shape, bool), find_apart(links, paths))


def update(
    graph: Graph, earlier: Tree, base: Any, max_size: int, n_spent: int, run: Run
) -> Tree:
    """Return the tree for a changed graph; numbers from ``n_spent`` are provisional."""
    links = graph.undirected()
    weights = inner_weights(links, earlier.paths, np.arange(graph.n_nodes))
    loose = find_loose(weights, earlier.shares)
    loose[0] |= earlier.apart & ~find_apart(links, earlier.paths)
    if 2 * np.count_nonzero(loose[0] | (earlier.paths[0] < 0)) > graph.n_nodes:
        return build(graph, base, max_size, n_spent, run)

    paths, late = _place(links, earlier, loose, weights, max_size, n_spent, run)
    paths = split_leaves(graph, paths, base, max_size, n_spent, run)
    shares = renewed_shares(links, paths, earlier.paths, loose, earlier.shares)
    late = np.pad(late, [(0, len(paths) - len(late)), (0, 0)])
    return Tree(paths, shares, late, find_apart(links, paths))


def _place(
    graph: Graph,
    earlier: Tree,
    loose: np.ndarray,
    weights: np.ndarray,
    max_size: int,
    n_spent: int,
    run: Run,
) -> tuple[np.ndarray, np.ndarray]:
    """Place new and ``loose`` nodes from the top down; return the paths and the late.

    A community loses its children if it now fits in a leaf, if it has only one, or if
    most of its nodes are late. Without the last rule, the leaf of a growing hub would
    sink by a level at every update.
    """
    paths, lates = [], []
    parts, stayed = np.zeros(graph.n_nodes, np.int32), np.ones(graph.n_nodes, bool)
    for level, before in enumerate(earlier.paths[: MAX_LEVELS - 1]):
        kept = stayed & (before >= 0) & ~loose[level]
        late = ~kept | earlier.late[level]
        slots = parts + 1
        sizes = np.bincount(slots)
        keeps_children = (sizes > max_size) & (2 * np.bincount(slots, late) <= sizes)
        inside = (keeps_children[slots] & (parts >= 0)) | (level == 0)
        labels = np.where(kept & inside, before, -1)
        free = np.flatnonzero(inside & ~kept)
        if len(free):
            degrees = weights[level] * kept
            labels[free] = _join(graph, free, labels, parts, degrees, n_spent, run)
            n_spent = max(n_spent, int(labels.max()) + 1)
        if level:
            labels[np.bincount(labels + 1)[labels + 1] == sizes[slots]] = -1
        if labels.max() < 0:
            break
        paths.append(labels)
        lates.append(late & (labels >= 0))
        parts, stayed = labels, labels == before
    return np.array(paths), np.array(lates)


def _join(
    graph: Graph,
    free: np.ndarray,
    labels: np.ndarray,
    parts: np.ndarray,
    degrees: np.ndarray,
    n_spent: int,
    run: Run,
) -> np.ndarray:
    """Let ``free`` nodes join a community of their part, or found new ones.

    This is one iteration of Leiden on those nodes and a pinned node for each community
    that they link to. ``degrees`` are the other nodes' weights within their parts.
    """
    sources, entries = entries_of(graph, free)
    ends = graph.indices[entries]
    # A link between two free nodes is met twice.
    wanted = (parts[ends] == parts[free][sources]) & (
        (labels[ends] >= 0) | (ends > free[sources])
    )
    sources, ends, weights = (
        sources[wanted],
        ends[wanted],
        graph.weights[entries[wanted]],
    )
    targets, held = np.searchsorted(free, ends), labels[ends] >= 0
    hosts, first, number = np.unique(labels[ends[held]], True, True)
    targets[held] = len(free) + number
    small = from_edges(
        len(free) + len(hosts), sources, targets, weights, directed=False
    )

    part_of = parts[np.r_[free, ends[held][first]]] + 1
    totals = np.bincount(parts + 1, degrees)
    totals += np.bincount(part_of, small.degrees, len(totals))
    strengths = small.degrees.copy()
    strengths[len(free) :] += np.bincount(labels + 1, degrees)[hosts + 1]
    mass = strengths / np.sqrt(np.where(totals > 0, totals, 1)[part_of])
    loads = np.ones((small.n_nodes, 2))
    loads[: len(free), 1] = 0
    objective = Quadratic(
        graph=small,
        mass=mass[:, np.newaxis],
        total=float(small.degrees.sum()),
        limits=Limits(loads),
    )
    groups = improved(objective, singletons(small.n_nodes), run)
    numbers = n_spent + np.arange(small.n_nodes)
    numbers[groups[len(free) :]] = hosts
    return numbers[groups[: len(free)]]
