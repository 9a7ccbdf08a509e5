"""Tell meaningful components, or *pieces*, from those that arise by chance.

The latter, the *crumbs*, are the isolates and small trees of any sparse random graph.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from skcommunity._graph import Graph, number_by_size
from skcommunity._likelihood.description import log_factorial

CRUMB = -1


def find_pieces(graph: Graph) -> np.ndarray:
    """Return each node's component, largest first, or ``CRUMB`` if it is chance.

    Nothing tells isolates apart, so they make one piece unless they are crumbs.
    """
    # Strong components are the same here, and need no transposed copy.
    count, components = connected_components(graph.to_scipy(), connection="strong")
    if count == 1:
        return components
    degrees = np.diff(graph.indptr)
    kept = ~_are_crumbs(components, degrees)[components]
    components[degrees == 0] = count
    pieces = np.full(graph.n_nodes, CRUMB, np.int32)
    pieces[kept] = number_by_size(components[kept])[0]
    return pieces


def split_by_piece(labels: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Return labels without gaps that no two pieces share.

    A crumb stays with the largest piece in its block.
    """
    n_pieces, placed = int(pieces.max()) + 1, pieces != CRUMB
    largest = np.full(labels.max() + 1, n_pieces - 1)
    np.minimum.at(largest, labels[placed], pieces[placed])
    homes = np.where(placed, pieces, largest[labels])
    return np.unique(labels.astype(np.int64) * n_pieces + homes, return_inverse=True)[1]


def _are_crumbs(components: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """Tell which components a random graph with these degrees might well shed.

    Those have at most one cycle, beside a sparse bulk that holds most edges.
    """
    sizes, edges = np.bincount(components), np.bincount(components, degrees) / 2
    in_bulk, n_ends = (edges > sizes)[components], degrees.sum()
    if 2 * degrees[in_bulk].sum() <= n_ends or degrees[in_bulk].min() > 2:
        return np.zeros(len(sizes), bool)

    # The expected number like each: ways to pick its nodes and to wire them.
    stubs = np.maximum(degrees * np.bincount(degrees)[degrees], 1)
    log_expected = np.bincount(components, np.log(stubs)) - edges * np.log(n_ends)
    log_expected += log_factorial(np.maximum(edges - 1, 0))
    base = np.int64(degrees.max()) + 1
    cells, alike = np.unique(components * base + degrees, return_counts=True)
    log_expected -= np.bincount(cells // base, log_factorial(alike))
    # That is right only in its order of magnitude, so the tail is geometric.
    kinds = np.unique(log_expected.round(6), return_inverse=True)[1]
    surprise = np.bincount(kinds)[kinds] * np.logaddexp(0, -log_expected)
    return (edges == 0) | ((edges <= sizes) & (surprise <= np.log(2 * n_ends)))
