"""Read a list or mapping of graphs, and put them on the same nodes."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters import as_graph, is_igraph, is_table
from skcommunity._adapters.doubts import shown
from skcommunity._graph import Graph, from_edges
from skcommunity._inference.layers.links import Links
from skcommunity._runtime import Threads


class Stack(NamedTuple):
    """Graphs on the same nodes, and what the user calls each graph.

    ``present[i, u]`` tells whether node ``u`` has an edge in graph ``i``.
    """

    graphs: list[Graph]
    names: pd.Index
    present: np.ndarray

    def links(self) -> Links:
        """Return the edges as the models see them."""
        return Links.of([graph.normalized() for graph in self.graphs])

    def total(self) -> Graph:
        """Return the sum of the graphs, which is directed if any of them is."""
        directed = any(graph.directed for graph in self.graphs)
        parts = (Graph(*g.csr, directed).edges() for g in self.graphs)
        edges = map(np.concatenate, zip(*parts, strict=True))
        first = self.graphs[0]
        return from_edges(first.n_nodes, *edges, directed=directed, names=first.names)


def is_collection(source: Any) -> bool:
    """Tell several graphs from one, whose nodes or rows can also be iterated over."""
    if is_table(source) or is_igraph(source) or hasattr(source, "adj"):
        return False
    is_text = isinstance(source, str | bytes)
    return (
        isinstance(source, Iterable) and not is_text and getattr(source, "ndim", 3) != 2
    )


def read_stack(source: Any, weight: Hashable, threads: Threads, noun: str) -> Stack:
    """Convert graphs that errors call by ``noun``; nodes come as they first appear."""
    if not is_collection(source):
        argument = "layer=..." if noun == "layer" else "time=..., every=..."
        raise TypeError(
            f"Expected a list or mapping of graphs, one for each {noun}, but got a "
            f"single {type(source).__name__}. Split a table of edges with "
            f"from_edges(table, {argument}), or give one graph to BlockModel or Leiden."
        )
    named = isinstance(source, Mapping | pd.Series)
    items = list(source.items() if named else enumerate(source))
    if not items:
        raise ValueError(f"There are no {noun}s: pass a graph for each.")
    graphs = []
    for name, item in items:
        try:
            graphs.append(as_graph(item, weight, threads))
        except (TypeError, ValueError) as error:
            error.args = (f"In {noun} {shown(name)}: {error}",)
            raise
    names = pd.Index([name for name, _ in items], tupleize_cols=False)
    graphs = _on_all_nodes(graphs)
    present = np.array([g.degrees + g.in_degrees > 0 for g in graphs])
    linked = present[present.any(axis=1)]
    if len(linked) > 1 and linked.sum(axis=0).max() == 1:
        first, second = graphs[0].nodes[linked[:2].argmax(axis=1)].tolist()
        raise ValueError(
            f"The {noun}s have no node in common: one links {shown(first)}, and the "
            f"next {shown(second)}. Give each node the same name and type in all."
        )
    return Stack(graphs, names, present)


def _on_all_nodes(graphs: list[Graph]) -> list[Graph]:
    first = graphs[0]
    if all(
        graph.n_nodes == first.n_nodes
        and (graph.names is first.names or graph.nodes.tolist() == first.nodes.tolist())
        for graph in graphs
    ):
        return graphs
    numbers: dict[Hashable, int] = {}
    positions = [
        np.array([numbers.setdefault(u, len(numbers)) for u in g.nodes.tolist()], int)
        for g in graphs
    ]
    are_integers = all(
        graph.nodes.dtype.kind == "i" for graph in graphs if graph.n_nodes
    )
    names = np.fromiter(numbers, np.int64 if are_integers else object, len(numbers))
    moved = []
    for graph, position in zip(graphs, positions, strict=True):
        sources, targets, weights = graph.edges()
        ends = position[sources], position[targets]
        moved.append(
            from_edges(len(names), *ends, weights, directed=graph.directed, names=names)
        )
    return moved
