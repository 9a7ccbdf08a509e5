"""Leiden's labels, for the methods that start from them."""

import numpy as np

from skcommunity._graph import Graph
from skcommunity._modularity.objective import modularity_objective
from skcommunity._multilevel.hierarchy import singletons
from skcommunity._multilevel.leiden import iterate
from skcommunity._runtime.run import Run


def leiden_labels(graph: Graph, run: Run, resolution: float = 1.0) -> np.ndarray:
    """Return labels that need not be connected, as that check is slow to compile."""
    objective = modularity_objective(graph, resolution)
    return iterate(objective, singletons(graph.n_nodes), run).labels
