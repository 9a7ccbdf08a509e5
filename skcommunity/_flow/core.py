"""Minimise the map equation of a graph."""

import numpy as np

from skcommunity._flow.objective import MapObjective, map_objective
from skcommunity._graph import Graph
from skcommunity._multilevel.hierarchy import connected_pieces, renumber, singletons
from skcommunity._multilevel.optimise import optimise
from skcommunity._runtime.run import Run, Solution

_TOL = 1e-3  # as a share of the code length of one community


def map_equation_labels(graph: Graph, run: Run) -> np.ndarray:
    """Return the labels of ``MapEquation()``, for methods that start from them."""
    return minimise(map_objective(graph), None, run).labels


def minimise(
    objective: MapObjective, start: np.ndarray | None, run: Run, effort: int = 1
) -> Solution:
    """Return connected communities with a short code, numbered from 0."""
    outcome = optimise(objective, start, run, _TOL, effort)[1]
    pieces = connected_pieces(objective.graph, outcome.labels)
    blocks = objective.merged(pieces, run.threads)
    # Without any community the walk needs no index, and no small step leads there.
    apart = singletons(blocks.graph.n_nodes)
    components = connected_pieces(blocks.graph, np.zeros_like(apart))
    found, undivided = blocks.codes(apart), blocks.codes(components)
    futile = found >= undivided - 1e-12 * abs(undivided)
    parts = 0 if blocks.parts is None else blocks.parts
    labels = np.where(futile[parts], len(apart) + components, apart)
    renumber(labels)
    attributes = {"codelength_": blocks.codelength(labels)}
    return Solution(labels.take(pieces), outcome.n_iter, attributes=attributes)
