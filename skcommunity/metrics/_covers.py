"""Measures of communities that may share nodes."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import entr

from skcommunity._adapters import as_graph
from skcommunity._adapters.labels import by_node
from skcommunity._graph.cover import cover_of
from skcommunity._likelihood.cover_modularity import cover_modularity_shares
from skcommunity._runtime.parameters import check_parameters


def overlapping_modularity(
    graph: Any,
    communities: Any,
    *,
    weight: Hashable = "weight",
    resolution: float = 1.0,
) -> float:
    """Return the modularity of a cover (Shen, Cheng, Cai and Hu, 2009).

    A node in q communities counts as 1/q of a node in each, and one in none counts
    only towards the total weight. For a partition this is :func:`modularity`.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes.
    communities : iterable of collections of nodes, or fitted estimator
        The cover.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    resolution : float, default=1.0
        Higher values favour smaller communities.

    Returns
    -------
    modularity : float
        At most 1, and 0 for a graph without edges.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import overlapping_modularity
    >>> bow_tie = nx.Graph(["ab", "bc", "ca", "cx", "xy", "yc"])
    >>> round(overlapping_modularity(bow_tie, [set("abc"), set("cxy")]), 4)
    0.1667
    """
    check_parameters("overlapping_modularity", {"resolution": resolution})
    graph = as_graph(graph, weight)
    members = _as_sets(communities, "communities")
    try:
        cover = cover_of(members, graph.nodes.tolist())
    except KeyError as error:
        raise ValueError(
            f"communities has the node {error.args[0]!r}, which is not in the graph."
        ) from None
    return float(cover_modularity_shares(graph, cover, resolution).sum())


def overlapping_nmi(first: Any, second: Any) -> float:
    """Return the normalised mutual information of two covers.

    This is the measure of McDaid, Greene and Hurley (2011), divided by the larger
    entropy. It is taken over the nodes that either cover names. For partitions it
    differs from scikit-learn's ``normalized_mutual_info_score``.

    Parameters
    ----------
    first, second : iterable of collections of nodes, or fitted estimator
        The covers, in either order.

    Returns
    -------
    nmi : float
        From 0, if neither says anything about the other, to 1 for equal covers.

    Examples
    --------
    >>> from skcommunity.metrics import overlapping_nmi
    >>> overlapping_nmi([{0, 1, 2}, {2, 3, 4}], [{2, 3, 4}, {0, 1, 2}])
    1.0
    >>> round(overlapping_nmi([{0, 1, 2}, {2, 3, 4}], [{0, 1, 2}, {3, 4}]), 4)
    0.7163
    """
    one, other = _incidences(first, second)
    if one.shape[0] == 0 or other.shape[0] == 0:
        return float(one.shape == other.shape)
    (entropy, explained), (other_entropy, other_explained) = (
        _information(one, other),
        _information(other, one),
    )
    largest = max(entropy, other_entropy)
    return min((explained + other_explained) / 2 / largest, 1.0) if largest else 1.0


def cover_f1(first: Any, second: Any) -> float:
    """Return the mean F1 score of each community with its best match.

    The means over the two covers are averaged (Yang and Leskovec, 2013).

    Parameters
    ----------
    first, second : iterable of collections of nodes, or fitted estimator
        The covers, in either order.

    Returns
    -------
    f1 : float
        From 0, if they have no node in common, to 1 for equal covers.

    Examples
    --------
    >>> from skcommunity.metrics import cover_f1
    >>> cover_f1([{0, 1, 2}, {2, 3, 4}], [{0, 1, 2}, {3, 4}])
    0.9
    """
    one, other = _incidences(first, second)
    if one.shape[0] == 0 or other.shape[0] == 0:
        return float(one.shape == other.shape)
    scores = (one @ other.T).tocoo()
    sizes = np.diff(one.indptr)[scores.row] + np.diff(other.indptr)[scores.col]
    scores.data *= 2 / sizes
    return float(scores.max(axis=0).mean() + scores.max(axis=1).mean()) / 2


def _information(one: sparse.csr_array, other: sparse.csr_array) -> tuple[float, float]:
    """Return the entropy of one cover, and how much of it the other explains."""
    n_nodes = one.shape[1]
    sizes, other_sizes = np.diff(one.indptr), np.diff(other.indptr)

    def h(counts: np.ndarray) -> np.ndarray:
        return entr(counts / n_nodes)

    def mutual(x: np.ndarray, y: np.ndarray, both: np.ndarray) -> np.ndarray:
        agreeing = h(both) + h(n_nodes - x - y + both)
        differing = h(x - both) + h(y - both)
        apart = h(x) + h(n_nodes - x) + h(y) + h(n_nodes - y)
        # A community must not be explained by one that resembles its complement.
        return np.where(agreeing >= differing, apart - (agreeing + differing), 0)

    shared = (one @ other.T).tocoo()
    best = np.zeros(len(sizes))
    information = mutual(sizes[shared.row], other_sizes[shared.col], shared.data)
    np.maximum.at(best, shared.row, information)
    # Two communities with no node in common can agree only if they hold half the
    # nodes between them, so most such pairs need no look.
    is_large, other_is_large = 4 * sizes >= n_nodes, 4 * other_sizes >= n_nodes
    for rows, columns in ((is_large, ~other_is_large), (sizes > 0, other_is_large)):
        both = (one[rows] @ other[columns].T).toarray()
        information = mutual(sizes[rows, None], other_sizes[columns], both)
        best[rows] = np.maximum(best[rows], information.max(axis=1, initial=0))
    return float((h(sizes) + h(n_nodes - sizes)).sum()), float(best.sum())


def _incidences(first: Any, second: Any) -> list[sparse.csr_array]:
    """Return each cover as a matrix of communities by the nodes of both."""
    covers = _as_sets(first, "first"), _as_sets(second, "second")
    nodes = list(dict.fromkeys(chain(*covers[0], *covers[1])))
    matrices = []
    for communities in covers:
        indptr, labels = cover_of(communities, nodes)
        shape = len(communities), len(nodes)
        entries = np.ones(len(labels)), labels, indptr
        matrices.append(sparse.csc_array(entries, shape).tocsr())
    return matrices


def _as_sets(cover: Any, name: str) -> list[Collection[Any]]:
    """Return the communities that have members."""
    if hasattr(cover, "fit"):
        by_node(cover)  # It raises if the estimator is not fitted.
        cover = cover.communities_
    if isinstance(cover, Iterable) and not isinstance(cover, Mapping | pd.DataFrame):
        communities = list(cover)
        if all(
            isinstance(c, Collection) and not isinstance(c, str) for c in communities
        ):
            return [members for members in communities if len(members)]
    raise TypeError(
        f"{name} must list each community's nodes, as in [{{0, 1, 2}}, {{2, 3}}], or "
        "be a fitted estimator; it cannot be a label for each node."
    )
