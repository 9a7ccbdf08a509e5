"""The adapter for networkx graphs and their views."""

from collections.abc import Hashable, Iterator
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from skcommunity._graph.build import from_csr
from skcommunity._graph.graph import Graph


def from_networkx(graph: nx.Graph, weight: Hashable) -> Graph:
    """Convert a graph of any networkx class, in the order of ``list(graph)``."""
    nodes = list(graph)
    position = dict(zip(nodes, range(len(nodes)), strict=True))
    # adjacency() hands out the plain dicts, which iterate at C speed.
    neighbourhoods = dict(graph.adjacency())
    rows = list(map(neighbourhoods.__getitem__, nodes))

    def edge_data() -> Iterator[Any]:
        return chain.from_iterable(row.values() for row in rows)

    if type(graph._adj) is not dict:
        # A filtered view would run its filter on every pass, and some miscount.
        rows = [dict(row.items()) for row in rows]
    indptr = np.zeros(len(nodes) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, rows), np.int64, len(rows)), out=indptr[1:])
    neighbours = map(position.__getitem__, chain.from_iterable(rows))
    indices = np.fromiter(neighbours, np.int32, indptr[-1])

    weights = None
    if graph.is_multigraph():
        parallel = [list(keys.values()) for keys in edge_data()]
        counts = np.fromiter(map(len, parallel), np.int64, len(parallel))
        indices = np.repeat(indices, counts)
        indptr = np.concatenate([[0], np.cumsum(counts)])[indptr]
        if weight is not None:
            weights = [data.get(weight, 1) for data in chain.from_iterable(parallel)]
    elif weight is not None and any(edge_data()):
        weights = [data.get(weight, 1) for data in edge_data()]

    names = np.fromiter(nodes, object, len(nodes))
    return from_csr(indptr, indices, weights, directed=graph.is_directed(), names=names)
