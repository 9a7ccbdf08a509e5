"""How much of each node's weight lies inside its communities, and how that drifts."""

import numpy as np

from skcommunity._divide.tree import kernels
from skcommunity._graph import Graph
from skcommunity._graph.graph import row_chunks


def inner_weights(graph: Graph, paths: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return the weight from ``nodes`` to all others, and then within each level."""
    weights = np.zeros((len(paths) + 1, len(nodes)))
    by_node = np.ascontiguousarray(paths.T)
    work = np.r_[0, np.cumsum(np.diff(graph.indptr)[nodes])]
    for start, stop in row_chunks(work):
        kernels.sum_by_depth(graph.csr, by_node, nodes, start, stop, weights)
    for level in reversed(range(len(paths))):
        weights[level] += weights[level + 1]
    return weights


def as_shares(weights: np.ndarray) -> np.ndarray:
    """Return :func:`inner_weights` as shares of the first row; 0 without links."""
    shares = np.zeros(weights.shape, np.float32)
    return np.divide(weights, weights[0], out=shares, where=weights[0] > 0)


def find_loose(weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Tell at each level which nodes have lost their place.

    They keep less than half of the share of their weight that was inside when they were
    placed, or they had no link then and have one now.
    """
    now = as_shares(weights)
    return (2 * now[1:] < shares[1:]) | (now[0] > shares[0])


def find_apart(graph: Graph, paths: np.ndarray) -> np.ndarray:
    """Tell which nodes are in a leaf at the top that no link leaves."""
    apart = (paths[0] >= 0) & (paths[1:2] < 0).all(axis=0)
    nodes = np.flatnonzero(apart)
    rows, entries = entries_of(graph, nodes)
    own = paths[0, nodes]
    leaving = rows[own[rows] != paths[0, graph.indices[entries]]]
    apart[nodes] = ~np.isin(own, own[leaving])
    return apart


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
    stale = np.logical_or.reduce(placed)
    stale[graph.indices[entries_of(graph, left)[1]]] = True
    nodes = np.flatnonzero(stale)
    weights = inner_weights(graph, paths, nodes)
    renew = np.ones(weights.shape, bool)
    renew[1:] = placed[:, nodes] | find_loose(weights, shares[:, nodes])
    shares[:, nodes] = np.where(renew, as_shares(weights), shares[:, nodes])
    return shares


def entries_of(graph: Graph, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the entries in the rows of ``nodes``: which of them, and where stored."""
    stops = graph.indptr[nodes + 1]
    lengths = stops - graph.indptr[nodes]
    rows = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)
    return rows, np.arange(len(rows)) + (stops - lengths.cumsum())[rows]
