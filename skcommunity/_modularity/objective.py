"""Modularity and its relatives, in the one form that the kernels optimise."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph
from skcommunity._runtime import kernel


class Objective(NamedTuple):
    """Weight inside communities, less a penalty for the mass that they gather.

    With ``M[c]`` the summed ``mass`` of community ``c``, the quality is::

        (degree inside communities - sum(M[c] @ M[c][::-1])) / total

    One column of mass gives modularity or CPM, and two (out and in) give directed
    modularity, so no kernel needs a branch for direction. Adding a node ``u`` to
    ``c`` gains ``2 * (links(u, c) - mass[u] @ M[c][::-1]) / total``.
    """

    graph: Graph
    mass: np.ndarray
    total: float


def modularity_objective(graph: Graph, resolution: float) -> Objective:
    """Return modularity, which is directed if the graph is."""
    total = float(graph.degrees.sum())
    scale = np.sqrt(resolution) / np.sqrt(total) if total else 0.0
    if not graph.directed:
        return Objective(graph, graph.degrees[:, np.newaxis] * scale, total)
    mass = np.column_stack([graph.degrees, graph.in_degrees]) * scale
    return Objective(graph.undirected(), mass, 2 * total)


def cpm_objective(graph: Graph, resolution: float) -> Objective:
    """Return the constant Potts model: each pair inside costs ``resolution``."""
    per_pair = 2 * resolution if graph.directed else resolution
    graph = graph.undirected()
    mass = np.full((graph.n_nodes, 1), np.sqrt(per_pair))
    return Objective(graph, mass, float(graph.degrees.sum()))


def community_mass(mass: np.ndarray, labels: np.ndarray, size: int) -> np.ndarray:
    """Return the summed mass of each of ``size`` communities, column by column."""
    totals = np.zeros((mass.shape[1], size))
    _add_mass(mass, labels, totals)
    return totals


@kernel
def _add_mass(mass: np.ndarray, labels: np.ndarray, totals: np.ndarray) -> None:
    for column in range(mass.shape[1]):
        for u in range(len(labels)):
            totals[column, np.uint32(labels[u])] += mass[u, column]


OBJECTIVES = {"modularity": modularity_objective, "cpm": cpm_objective}
