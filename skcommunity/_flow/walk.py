"""How much of a random walk passes each node and link."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph
from skcommunity._runtime import until_settled

_TELEPORTATION = 0.15
_TOLERANCE = 1e-9  # of the change in all ranks together


class Flow(NamedTuple):
    """A walk's flow, in any one unit.

    A link of the undirected ``graph`` carries the mean of its two directions, and
    ``surplus`` is half of what leaves a node less what enters it.
    """

    graph: Graph
    visits: np.ndarray
    surplus: np.ndarray


def flow_of(graph: Graph) -> Flow:
    """Return the flow that Infomap uses by default.

    Without direction it follows the weights, and a loop counts once. With direction it
    is one more step, along arcs alone, of a walk that teleports to the source of a
    random arc (Lambiotte and Rosvall, 2012).
    """
    graph = graph.rescaled()
    if not graph.directed:
        return Flow(graph, graph.degrees - graph.loops, np.zeros(graph.n_nodes))
    per_weight = _ranks(graph) / np.where(graph.degrees > 0, graph.degrees, 1)
    # The floor keeps the flow of an arc from becoming a zero.
    flows = per_weight.repeat(np.diff(graph.indptr)) * graph.weights
    arcs = graph.with_weights(np.maximum(flows, 1e-300))
    links = arcs.undirected()
    surplus = (arcs.degrees - arcs.in_degrees) / 2
    return Flow(links.with_weights(links.weights / 2), arcs.in_degrees, surplus)


def _ranks(graph: Graph) -> np.ndarray:
    """Return PageRank up to a factor, which is all that dangling nodes change."""
    degrees, incoming = graph.degrees, graph.to_scipy().T
    onward = (1 - _TELEPORTATION) / np.where(degrees > 0, degrees, 1)
    ranks = degrees / _TELEPORTATION
    for _ in until_settled("The flow"):
        ranks, before = incoming @ (ranks * onward) + degrees, ranks
        if np.abs(ranks - before).sum() <= _TOLERANCE * ranks.sum():
            break
    return ranks
