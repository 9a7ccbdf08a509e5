"""Make up the number of communities when a method found too few."""

import numpy as np

from skcommunity._graph import Graph, weight_inside


def fill_clusters(graph: Graph, labels: np.ndarray, n_clusters: int) -> np.ndarray:
    """Return labels in which at least ``n_clusters`` values occur."""
    if np.count_nonzero(np.bincount(labels)) >= n_clusters:
        return labels
    return fill_loosest(weight_inside(graph.normalized(), labels), labels, n_clusters)


def fill_loosest(inside: np.ndarray, labels: np.ndarray, n_clusters: int) -> np.ndarray:
    """Make each missing community a single node, under a label that was unused.

    The nodes taken have the least weight ``inside`` their own community, so that
    what was found is disturbed least.
    """
    sizes = np.bincount(labels, minlength=n_clusters)
    n_missing = max(n_clusters - int(np.count_nonzero(sizes)), 0)
    loosest_first = np.argsort(inside, kind="stable")
    # The best attached node of each community stays, so that none is emptied.
    _, from_end = np.unique(labels[loosest_first[::-1]], return_index=True)
    movable = np.delete(loosest_first, len(labels) - 1 - from_end)

    labels = labels.copy()
    labels[movable[:n_missing]] = np.flatnonzero(sizes == 0)[:n_missing]
    return labels
