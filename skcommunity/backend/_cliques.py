"""networkx's clique percolation."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from skcommunity._classic.clique_percolation import percolate
from skcommunity._classic.cliques import list_cliques
from skcommunity._graph import label_sets
from skcommunity.backend._conversion import converted


def k_clique_communities(
    G: Any, k: int, cliques: Iterable[Collection[Any]] | None = None
) -> Iterator[frozenset[Any]]:
    """Yield the unions of cliques of ``k`` nodes that share all but one."""
    if k < 2:
        raise nx.NetworkXError(f"k={k}, k must be greater than 1.")
    k = math.ceil(min(k, 2**31))
    if cliques is None:
        graph = converted(G, None)
        if graph.directed:
            raise nx.NetworkXNotImplemented("not implemented for directed type")
        names, (sizes, nodes) = graph.nodes, list_cliques(graph, k)
    else:
        names, sizes, nodes = _numbered([set(c) for c in cliques if len(c) >= k])
    labels = np.repeat(percolate(sizes, nodes, k - 1), sizes).astype(np.int64)
    labels, nodes = np.divmod(np.unique(labels << 32 | nodes), 1 << 32)
    labels = np.unique(labels, return_inverse=True)[1]
    yield from map(frozenset, label_sets(labels, names[nodes]))


def _numbered(cliques: list[set[Any]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the nodes' names, the cliques' sizes, and their nodes as numbers."""
    number: dict[Any, int] = {}
    nodes = [number.setdefault(u, len(number)) for clique in cliques for u in clique]
    sizes = np.fromiter(map(len, cliques), np.int32)
    return np.fromiter(number, object), sizes, np.array(nodes, np.int32)
