"""A table of the nodes, and one of the communities."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.nodes import fitted_positions
from skcommunity._adapters.sides import sides_of
from skcommunity._graph import Graph
from skcommunity._graph.cover import Cover, weight_to_members
from skcommunity._graph.labels import close_gaps
from skcommunity._likelihood.cover_modularity import cover_modularity_shares
from skcommunity._likelihood.modularity import modularity_shares
from skcommunity._output.ties import Ties, hubs, ties_of
from skcommunity._runtime.collector import without_collector

_N_CENTRAL = 3


def node_index(nodes: np.ndarray) -> pd.Index:
    """Return the index of a table of nodes, with any sides as its first level."""
    if sides_of(nodes):
        return pd.MultiIndex.from_tuples(nodes.tolist(), names=["side", "node"])
    return flat_index(nodes)


def flat_index(nodes: np.ndarray) -> pd.Index:
    """Return an index that holds the nodes as they are."""
    # Left to pandas, tuples would become levels, and 1 beside 2.5 would be 1.0.
    dtype = nodes.dtype if nodes.dtype.kind != "U" else object
    return pd.Index(nodes, dtype, True, "node", tupleize_cols=False)


def locate(nodes: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return ``known`` followed by any new ``nodes``, and each node's position."""
    if len(known) == 0 or nodes is known:
        return nodes, np.arange(len(nodes))
    if nodes.dtype != known.dtype:
        nodes, known = nodes.astype(object), known.astype(object)
    positions = flat_index(known).get_indexer(flat_index(nodes))
    new = positions < 0
    positions[new] = len(known) + np.arange(np.count_nonzero(new))
    return np.concatenate([known, nodes[new]]), positions


def node_table(
    nodes: np.ndarray, labels: np.ndarray, membership: Any = None
) -> pd.DataFrame:
    """Return a row for each node; ``membership`` has a column for each label."""
    table = pd.DataFrame({"community": labels}, node_index(nodes), copy=True)
    if membership is not None:
        table["probability"] = membership[np.arange(len(labels)), labels]
    return table


def level_columns(levels: Iterable[np.ndarray]) -> dict[str, np.ndarray]:
    """Return the levels by the names of their columns."""
    return {f"level_{level}": labels for level, labels in enumerate(levels)}


def community_table(
    graph: Graph, fitted_nodes: np.ndarray, labels: np.ndarray
) -> pd.DataFrame:
    """Return a row for each label of the ``fitted_nodes`` that ``graph`` has."""
    nodes = graph.nodes
    if not np.array_equal(nodes, fitted_nodes):
        labels = labels[fitted_positions(nodes.tolist(), fitted_nodes)]
    labels, in_use = close_gaps(labels)
    shares = modularity_shares(graph, labels)
    if sides_of(nodes):  # Its arcs only tell the sides apart.
        graph = graph.undirected()
    ties = ties_of(graph, labels)
    return pd.DataFrame(
        {
            "size": np.bincount(labels),
            "weight_inside": np.bincount(labels, ties.inside / 2 + graph.loops),
            "weight_leaving": np.bincount(labels, ties.leaving),
            "conductance": _conductances(graph, labels, ties),
            "modularity": shares,
            "central_nodes": _central_nodes(nodes, labels, ties.inside),
        },
        pd.Index(in_use, name="community"),
    )


def cover_table(graph: Graph, fitted_nodes: np.ndarray, cover: Cover) -> pd.DataFrame:
    """Return the same for communities that overlap, with the nodes that each shares."""
    nodes = graph.nodes
    if not np.array_equal(nodes, fitted_nodes):
        cover = cover.take(fitted_positions(nodes.tolist(), fitted_nodes))
    in_use, labels = np.unique(cover.labels, return_inverse=True)
    cover, members = Cover(cover.indptr, labels.astype(np.int32)), cover.members()
    shares = cover_modularity_shares(graph, cover)
    if sides_of(nodes):
        graph = graph.undirected()
    links, both = graph.without_loops(), graph.undirected().without_loops()
    inside = weight_to_members(both, cover)
    leaving = links.degrees[members] - weight_to_members(links, cover)
    cuts = np.bincount(labels, both.degrees[members] - inside)
    volumes = np.bincount(labels, graph.degrees[members])
    volumes = np.minimum(volumes, graph.degrees.sum() - volumes)
    return pd.DataFrame(
        {
            "size": np.bincount(labels),
            "shared": np.bincount(labels, np.diff(cover.indptr)[members] > 1).astype(
                int
            ),
            "weight_inside": np.bincount(labels, inside / 2 + graph.loops[members]),
            "weight_leaving": np.bincount(labels, leaving),
            "conductance": cuts / np.where(volumes > 0, volumes, np.nan),
            "modularity": shares,
            "central_nodes": _central_nodes(nodes[members], labels, inside),
        },
        pd.Index(in_use.astype(np.intp), name="community"),
    )


def _central_nodes(
    nodes: np.ndarray, labels: np.ndarray, inside: np.ndarray
) -> np.ndarray:
    """Return a list of nodes for each label."""
    central, ranks = hubs(inside, labels, _N_CENTRAL)
    names, starts = nodes[central].tolist(), np.flatnonzero(ranks == 0).tolist()
    lists = (names[a:b] for a, b in pairwise([*starts, len(names)]))
    with without_collector():
        return np.fromiter(lists, object, len(starts))


def _conductances(graph: Graph, labels: np.ndarray, ties: Ties) -> np.ndarray:
    """Return networkx's conductance of each label in the positive links, or NaN."""
    if (graph.weights < 0).any():
        graph = graph.positive()
        ties = ties_of(graph, labels)
    cuts = np.bincount(labels, ties.crossing)
    volumes = np.bincount(labels, graph.degrees)
    # Only the largest can outweigh the rest; a difference would lose a small rest.
    largest = volumes.argmax()
    volumes[largest] = min(volumes[largest], np.delete(volumes, largest).sum())
    return np.divide(cuts, volumes, out=np.full(len(cuts), np.nan), where=volumes > 0)
