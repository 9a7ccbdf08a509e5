"""Matrices whose rows and columns are ordered by community."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters import as_graph
from skcommunity._adapters.nodes import fitted_positions
from skcommunity._adapters.sides import sides_of
from skcommunity._graph import Graph
from skcommunity._graph.graph import row_chunks
from skcommunity._runtime.parameters import check_parameters, integer
from skcommunity.plot._axes import axes_or_new
from skcommunity.plot._colouring import Colouring, as_colouring, colouring_of
from skcommunity.plot._heat_map import (
    keep_names_inside,
    mark_groups,
    name_rows,
    show_edges,
    show_matrix,
    write_values,
)

_MAX_COMEMBERS = 1000
_MAX_BLOCKS = 30
_MEAN_EDGES = "edges per pair of nodes"
_MEAN_WEIGHT = "mean weight"


def adjacency(
    graph: Any,
    labels: Any,
    *,
    bins: int = 300,
    palette: Any = None,
    weight: Hashable = "weight",
    ax: Any = None,
) -> Any:
    """Draw the adjacency matrix, ordered by community and then by falling degree.

    Parameters
    ----------
    graph : anything that ``fit`` takes
        The graph. Arcs run from rows to columns.
    labels : fitted estimator, array-like, mapping or list of sets
        The community of each node.
    bins : int, default=300
        The most cells along a side. With more nodes than that, a cell shows the
        mean of the entries that it covers.
    palette : str, colour map, list, mapping or None, default=None
        As for :func:`communities`.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    ax : matplotlib Axes or None, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes drawn in.

    Examples
    --------
    >>> from skcommunity import datasets, plot
    >>> A, labels = datasets.make_sbm([600, 400], 0.05, 0.01, random_state=0)
    >>> plot.adjacency(A, labels, bins=100).images[0].get_array().shape
    (100, 100)
    """
    check_parameters("adjacency", {"bins": bins}, {"bins": integer(1)})
    graph = _as_shown(graph, weight)
    colouring = colouring_of(graph, labels, palette)
    ax = axes_or_new(ax)
    order = np.lexsort((-graph.degrees - graph.in_degrees, colouring.labels))
    bins = min(bins, graph.n_nodes)
    cells = np.empty(graph.n_nodes, np.int32)
    cells[order] = np.arange(graph.n_nodes) * bins // graph.n_nodes

    matrix = _mean_entries(graph, cells)
    if bins < graph.n_nodes:
        show_matrix(ax, matrix, graph.n_nodes, _mean_of(graph))
    elif (graph.weights == 1).all():
        show_edges(ax, matrix)
    else:
        show_matrix(ax, matrix, graph.n_nodes, "weight")
    _mark_rows(ax, colouring, order)
    name_rows(ax, graph.nodes, order)
    keep_names_inside(ax)
    return ax


def comembership(
    model: Any,
    nodes: Iterable[Hashable] | None = None,
    *,
    palette: Any = None,
    ax: Any = None,
) -> Any:
    """Draw how often PACE's subgraphs put two nodes in one community.

    Parameters
    ----------
    model : PACE
        A fitted estimator.
    nodes : iterable of nodes or None, default=None
        The nodes to show. By default all of them, or 1,000 taken evenly from
        the communities.
    palette : str, colour map, list, mapping or None, default=None
        As for :func:`communities`.
    ax : matplotlib Axes or None, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes drawn in.

    Examples
    --------
    >>> from skcommunity import PACE, datasets, plot
    >>> A, _ = datasets.make_sbm([150, 100], 0.3, 0.03, random_state=0)
    >>> ax = plot.comembership(PACE(n_clusters=2, random_state=0).fit(A))
    """
    if not hasattr(model, "comembership"):
        raise TypeError(f"Expected a fitted PACE; got {type(model).__name__}.")
    check_is_fitted(model)
    colouring = as_colouring(model, model.nodes_, palette)
    if nodes is None:
        step = -(-len(model.nodes_) // _MAX_COMEMBERS)
        numbers = np.argsort(colouring.labels, kind="stable")[::step]
    else:
        numbers = fitted_positions(nodes, model.nodes_)
        if len(numbers) == 0:
            raise ValueError("nodes is empty.")
        numbers = numbers[np.argsort(colouring.labels[numbers], kind="stable")]

    ax = axes_or_new(ax)
    matrix = model.comembership(model.nodes_[numbers].tolist())
    show_matrix(ax, matrix, len(numbers), "share of subgraphs together", top=1)
    _mark_rows(ax, colouring, numbers)
    name_rows(ax, model.nodes_, numbers)
    keep_names_inside(ax)
    return ax


def block_matrix(
    graph: Any,
    labels: Any = None,
    *,
    palette: Any = None,
    weight: Hashable = "weight",
    ax: Any = None,
) -> Any:
    """Draw how densely each pair of communities is linked.

    Tiny communities and those after the 30 largest share a row, and so do isolated
    nodes.

    Parameters
    ----------
    graph : fitted BlockModel, or anything that ``fit`` takes
        A BlockModel shows its ``block_matrix_``. A graph shows the mean weight
        between two different nodes, from the row's community to the column's.
    labels : fitted estimator, array-like, mapping or list of sets, default=None
        The community of each node, if ``graph`` is a graph.
    palette : str, colour map, list, mapping or None, default=None
        As for :func:`communities`.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    ax : matplotlib Axes or None, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes drawn in.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import plot
    >>> ax = plot.block_matrix(nx.barbell_graph(4, 0), [0, 0, 0, 0, 1, 1, 1, 1])
    >>> ax.images[0].get_array().tolist()
    [[1.0, 0.0625], [0.0625, 1.0]]
    """
    if labels is not None:
        graph = _as_shown(graph, weight)
        group_of, groups = colouring_of(graph, labels, palette).pooled(_MAX_BLOCKS)
        matrix, quantity = _block_densities(graph, group_of), _mean_of(graph)
    elif hasattr(graph, "block_matrix_"):
        isolated = (graph.block_matrix_.sum(axis=1) == 0)[graph.labels_]
        colouring = as_colouring(graph, graph.nodes_, palette, isolated)
        group_of, groups = colouring.pooled(_MAX_BLOCKS)
        matrix = _pooled_rates(graph.block_matrix_, graph.labels_, group_of)
        quantity = _MEAN_EDGES if graph._weight_unit == 1 else _MEAN_WEIGHT
    else:
        raise TypeError("Expected a fitted BlockModel, or a graph and its labels.")

    ax = axes_or_new(ax)
    show_matrix(ax, matrix, len(matrix), quantity)
    mark_groups(ax, groups, np.ones(len(groups)))
    write_values(ax, matrix)
    keep_names_inside(ax)
    return ax


def _as_shown(graph: Any, weight: Hashable) -> Graph:
    graph = as_graph(graph, weight, signed=True)
    return graph.undirected() if sides_of(graph.nodes) else graph


def _mean_of(graph: Graph) -> str:
    # In a file without weights, they count the repeats of an edge.
    counts = getattr(graph, "weight", "") is None or (graph.weights == 1).all()
    return _MEAN_EDGES if counts else _MEAN_WEIGHT


def _mark_rows(ax: Any, colouring: Colouring, rows: np.ndarray) -> None:
    """Mark the communities of the nodes in ``rows``, pooling any too small to see."""
    sizes = np.bincount(colouring.labels)
    n_visible = np.count_nonzero(sizes >= len(colouring.labels) / 300)
    group_of, groups = colouring.pooled(max(int(n_visible), len(colouring.colours)))
    mark_groups(ax, groups, np.bincount(group_of[rows], minlength=len(groups)))


def _mean_entries(graph: Graph, cells: np.ndarray) -> np.ndarray:
    """Return the mean of the matrix over each pair of ``cells``."""
    sizes = np.bincount(cells)
    sums = np.zeros(len(sizes) ** 2)
    for start, stop in row_chunks(graph.indptr):
        entries = slice(graph.indptr[start], graph.indptr[stop])
        rows = np.repeat(cells[start:stop], np.diff(graph.indptr[start : stop + 1]))
        pairs = rows.astype(np.int64) * len(sizes) + cells[graph.indices[entries]]
        sums += np.bincount(pairs, graph.weights[entries], len(sums))
    return sums.reshape(len(sizes), -1) / np.outer(sizes, sizes)


def _block_densities(graph: Graph, blocks: np.ndarray) -> np.ndarray:
    means, sizes = _mean_entries(graph.without_loops(), blocks), np.bincount(blocks)
    means[np.diag_indices(len(sizes))] *= sizes / np.maximum(sizes - 1, 1)
    return means


def _pooled_rates(
    rates: np.ndarray, labels: np.ndarray, group_of: np.ndarray
) -> np.ndarray:
    """Return the mean of the communities' rates over each pair of groups."""
    shares = np.zeros((len(rates), group_of.max() + 1))
    np.add.at(shares, (labels, group_of), 1 / np.bincount(group_of)[group_of])
    return shares.T @ rates @ shares
