"""What is to be cut, and the rules that a result must keep."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph, aggregate
from skcommunity._graph.quotient import value_by_group
from skcommunity._partition.sizes import Bounds, make_bounds

WEIGHT_BITS = 50


class Problem(NamedTuple):
    """A graph with whole edge weights, to be cut into parts within bounds."""

    graph: Graph
    node_weights: np.ndarray
    bounds: Bounds
    pins: np.ndarray | None = None  # The part that a node must be in, or -1.
    n_connected: int = 0  # Among this many first nodes, each part is one piece.

    @property
    def n_parts(self) -> int:
        """The number of parts."""
        return len(self.bounds.target)

    @property
    def size(self) -> int:
        """The work of one pass over the graph."""
        return self.graph.n_nodes + len(self.graph.indices)

    @property
    def pinned(self) -> np.ndarray:
        """Whether each node must stay in its part."""
        if self.pins is None:
            return np.zeros(self.graph.n_nodes, bool)
        return self.pins >= 0

    def loads(self, labels: np.ndarray) -> np.ndarray:
        """Return the node weight in each part; the label -1 is in none."""
        if labels.min() < 0:
            return np.bincount(labels + 1, self.node_weights, self.n_parts + 1)[1:]
        return np.bincount(labels, self.node_weights, self.n_parts)

    def admits(self, labels: np.ndarray) -> bool:
        """Return whether every part is within its bounds."""
        return not self.bounds.excess(self.loads(labels)).any()

    def with_pins_set(self, labels: np.ndarray) -> np.ndarray:
        """Return the labels with every pinned node in its part."""
        return labels if self.pins is None else np.where(self.pinned, self.pins, labels)

    def random_labels(self, rng: np.random.Generator) -> np.ndarray:
        """Deal the nodes out at random."""
        return self.dealt(rng.permutation(self.graph.n_nodes))

    def dealt(self, order: np.ndarray) -> np.ndarray:
        """Fill one part after another with free nodes, to about its target."""
        room = self.bounds.target
        if self.pins is not None:
            order = order[self.pins[order] < 0]
            room = np.maximum(room - self.loads(self.pins), 0)
        weights = self.node_weights[order]
        middles = weights.cumsum() - weights / 2
        labels = np.empty(self.graph.n_nodes, np.int32)
        labels[order] = np.searchsorted(room.cumsum()[:-1], middles)
        return self.with_pins_set(labels)

    def contracted(self, clusters: np.ndarray) -> "Problem":
        """Return the looser problem on clusters, none of which mixes pins."""
        weights = np.bincount(clusters, self.node_weights)
        graph = aggregate(self.graph, clusters, sort=False)
        bounds = self.bounds.widened(weights.mean())
        return Problem(graph, weights, bounds, of_clusters(self.pins, clusters))


def make_problem(
    graph: Graph, sizes: np.ndarray, imbalance: float, node_weights: np.ndarray
) -> Problem:
    """Return the task of cutting any graph into parts of the given sizes."""
    bounds = make_bounds(sizes, imbalance, node_weights, graph.nodes)
    return Problem(with_whole_weights(graph.normalized()), node_weights, bounds)


def with_whole_weights(graph: Graph) -> Graph:
    """Return a normalised graph with the finest whole weights that add exactly."""
    if not graph.weighted:
        return graph
    scale = 2.0 ** (WEIGHT_BITS - len(graph.weights).bit_length())
    return graph.with_weights(np.ceil(graph.weights * scale))


def of_clusters(values: np.ndarray | None, clusters: np.ndarray) -> np.ndarray | None:
    """Return the value that the nodes of each cluster share."""
    return None if values is None else value_by_group(values, clusters)
