"""Edges between numbered nodes, on their way from a table or a file to a graph."""

from collections.abc import Hashable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from skcommunity._adapters.sides import name_sides, separate_ends
from skcommunity._graph import Graph, from_edges, group_nodes
from skcommunity._runtime import SERIAL, Threads


class EdgeList(NamedTuple):
    """The ends of each edge, as positions in ``names``.

    ``weight`` and ``sides`` are what the input calls its weights and its two ends.
    ``n_rows`` counts the nodes of the first side, if there are two.
    """

    names: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    weights: Any = None
    weight: Any = None
    sides: tuple[Hashable, Hashable] = (None, None)
    n_rows: int | None = None

    def take(self, rows: np.ndarray) -> "EdgeList":
        """Return some of the edges, among all of the nodes."""
        weights = None if self.weights is None else self.weights[rows]
        return self._replace(
            sources=self.sources[rows], targets=self.targets[rows], weights=weights
        )


def with_two_sides(edges: EdgeList) -> EdgeList:
    """Make the sources and the targets two kinds of nodes."""
    rows, columns, sources, targets = separate_ends(*edges[:3])
    names = name_sides(rows, columns, edges.sides)
    return edges._replace(
        names=names, sources=sources, targets=targets, n_rows=len(rows)
    )


def sort_by_name(edges: EdgeList) -> tuple[EdgeList, np.ndarray, np.ndarray | slice]:
    """Sort the nodes of each side; also return the order of the nodes and the edges.

    Edges go by weight, or the rounding of repeats' sums would follow their order.
    """
    names, n_rows = edges.names, edges.n_rows or 0
    ids = names
    if edges.n_rows is not None:
        ids = np.fromiter((id_ for _, id_ in names), object, len(names))
    order = np.r_[sorting(ids[:n_rows]), n_rows + sorting(ids[n_rows:])]
    number = np.empty(len(order), np.int32)
    number[order] = np.arange(len(order))
    edges = edges._replace(
        names=names[order], sources=number[edges.sources], targets=number[edges.targets]
    )
    if edges.weights is None:
        return edges, order, slice(None)
    rows = np.argsort(edges.weights)
    return edges.take(rows), order, rows


def sorting(values: np.ndarray) -> np.ndarray:
    """Return the order of values; in a mix, numbers precede the rest as text."""
    if values.dtype != object:
        return np.argsort(values)
    items = values.tolist()
    try:
        order = sorted(range(len(items)), key=items.__getitem__)
    except TypeError:
        keys = [(0, v) if isinstance(v, Real) else (1, repr(v)) for v in items]
        order = sorted(range(len(items)), key=keys.__getitem__)
    return np.array(order, np.intp)


def link(
    edges: EdgeList,
    directed: bool | None,
    threads: Threads = SERIAL,
    signed: bool = False,
) -> Graph:
    """Return the graph in which all the edges add."""
    names, sources, targets, weights = edges[:4]
    options: dict[str, Any] = {"names": names, "threads": threads, "signed": signed}
    return from_edges(
        len(names), sources, targets, weights, directed=directed, **options
    )


def link_once(
    edges: EdgeList,
    directed: bool | None,
    notes: list[str],
    threads: Threads = SERIAL,
    signed: bool = False,
) -> Graph:
    """Return the graph, in which a list of every edge both ways counts each once."""
    _, sources, targets, weights = edges[:4]
    # Only a list whose two columns add up alike can hold each edge both ways.
    if directed is False and sources.sum(dtype=np.int64) == targets.sum(dtype=np.int64):
        graph = link(edges, None, threads, signed)
        if not graph.directed:
            if (sources != targets).any():
                notes.append("each edge is listed both ways, and counts once")
            return graph
    graph = link(edges, directed, threads, signed)
    n_listed = len(sources) if weights is None else np.count_nonzero(weights)
    if n_repeats := n_listed - graph.n_edges:
        notes.append(f"repeats of an edge ({n_repeats:,}) add to its weight")
    return graph


def link_groups(edges: EdgeList, groups: np.ndarray, directed: bool) -> list[Graph]:
    """Return a graph for each group of edges, all on the same nodes."""
    if len(groups) == 0:
        return []
    _, indptr, rows = group_nodes(groups)
    empty = link(edges.take(rows[:0]), directed)  # The empty periods share its arrays.
    return [
        link(edges.take(part), directed, signed=True) if len(part) else empty
        for part in np.split(rows, indptr[1:-1])
    ]
