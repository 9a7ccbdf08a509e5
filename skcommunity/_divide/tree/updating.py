"""Carry a tree over to a changed graph, and move only the nodes that must move."""

import numpy as np

from skcommunity._divide.tree import kernels
from skcommunity._divide.tree.splitting import MAX_LEVELS
from skcommunity._graph import Graph, from_edges
from skcommunity._graph.graph import row_chunks
from skcommunity._modularity.objective import Quadratic
from skcommunity._multilevel.hierarchy import singletons, top_labels
from skcommunity._multilevel.leiden import climb
from skcommunity._multilevel.limits import Limits
from skcommunity._runtime.run import Run


def inner_weights(graph: Graph, paths: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return the weight from ``nodes`` to all others, and then within each level."""
    sums = np.zeros((len(nodes), len(paths) + 1))
    by_node = np.ascontiguousarray(paths.T)
    work = np.r_[0, np.cumsum(np.diff(graph.indptr)[nodes])]
    for start, stop in row_chunks(work):
        kernels.sum_by_depth(graph.csr, by_node, nodes[start:stop], sums[start:stop])
    weights = np.ascontiguousarray(sums.T)
    for level in reversed(range(len(paths))):
        weights[level] += weights[level + 1]
    return weights


def as_shares(weights: np.ndarray) -> np.ndarray:
    """Return :func:`inner_weights` as shares of the first row; 0 without links."""
    return (weights / np.where(weights[0] > 0, weights[0], 1)).astype(np.float32)


def find_loose(weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Tell at each level which nodes have lost their place.

    They keep less than half of the share of their weight that was inside when they were
    placed, or they had no link then and have one now.
    """
    now = as_shares(weights)
    return (2 * now[1:] < shares[1:]) | (now[0] > shares[0])


def renewed_shares(
    graph: Graph,
    paths: np.ndarray,
    earlier: np.ndarray,
    loose: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """Return the shares after an update, by which no node of ``graph`` is loose."""
    depth, common = len(paths), min(len(paths), len(earlier))
    shares = np.pad(shares[: common + 1], [(0, depth - common), (0, 0)])
    placed = paths >= 0
    placed[:common] = (paths[:common] != earlier[:common]) | loose[:common]
    # A node may have lost its share to the neighbours that left.
    left = np.flatnonzero((placed[:common] & (earlier[:common] >= 0)).any(axis=0))
    stale = placed.any(axis=0)
    stale[graph.indices[_entries_of(graph, left)[1]]] = True
    nodes = np.flatnonzero(stale)
    weights = inner_weights(graph, paths, nodes)
    renew = np.ones(weights.shape, bool)
    renew[1:] = placed[:, nodes] | find_loose(weights, shares[:, nodes])
    shares[:, nodes] = np.where(renew, as_shares(weights), shares[:, nodes])
    return shares


def place(
    graph: Graph,
    earlier: np.ndarray,
    loose: np.ndarray,
    weights: np.ndarray,
    max_size: int,
    n_spent: int,
    run: Run,
) -> np.ndarray:
    """Return the ``earlier`` paths with new and ``loose`` nodes placed, from the top.

    A community loses its children if it now fits in a leaf, if most of its nodes are to
    be placed, or if it has only one. If the whole graph does, no level is left.
    """
    paths = []
    parts, stayed = np.zeros(graph.n_nodes, np.int32), np.ones(graph.n_nodes, bool)
    for level, before in enumerate(earlier[: MAX_LEVELS - 1]):
        kept = stayed & (before >= 0) & ~loose[level]
        slots = parts + 1
        sizes = np.bincount(slots)
        goes_on = 2 * np.bincount(slots, kept) >= sizes
        goes_on &= sizes > (max_size if level else 0)
        goes_on[0] = False
        inside = goes_on[slots]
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
        parts, stayed = labels, labels == before
    return np.array(paths, np.int32).reshape(-1, graph.n_nodes)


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
    sources, entries = _entries_of(graph, free)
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
    groups = top_labels(climb(objective, singletons(small.n_nodes), run)[0])
    numbers = n_spent + np.arange(small.n_nodes)
    numbers[groups[len(free) :]] = hosts
    return numbers[groups[: len(free)]]


def _entries_of(graph: Graph, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the entries in the rows of ``nodes``: which of them, and where stored."""
    stops = graph.indptr[nodes + 1]
    lengths = stops - graph.indptr[nodes]
    rows = np.repeat(singletons(len(nodes)), lengths)
    return rows, np.arange(len(rows)) + (stops - lengths.cumsum())[rows]
