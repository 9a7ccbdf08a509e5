"""Make up the number of communities when a method found too few."""

import numpy as np

from skcommunity._graph import Graph


def fill_clusters(graph: Graph, labels: np.ndarray, n_clusters: int) -> np.ndarray:
    """Return labels in which at least ``n_clusters`` values occur.

    Each missing community becomes a single node, taken from those with the least
    weight inside their own, so that what was found is disturbed least. Labels
    that are unused below ``n_clusters`` are the ones given out.
    """
    sizes = np.bincount(labels, minlength=n_clusters)
    n_missing = n_clusters - np.count_nonzero(sizes)
    if n_missing <= 0:
        return labels

    graph = graph.normalized()
    rows = graph.rows()
    inside = graph.weights * (labels[rows] == labels[graph.indices])
    loosest_first = np.argsort(np.bincount(rows, inside, graph.n_nodes), kind="stable")
    # The best attached node of each community stays, so that none is emptied.
    _, from_end = np.unique(labels[loosest_first[::-1]], return_index=True)
    movable = np.delete(loosest_first, graph.n_nodes - 1 - from_end)

    labels = labels.copy()
    labels[movable[:n_missing]] = np.flatnonzero(sizes == 0)[:n_missing]
    return labels
