"""What the model sees of a graph: who is linked, and each link's grade of weight."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph
from skcommunity._graph.graph import compact

_MIN_DISPERSION = 1e-3


class Observed(NamedTuple):
    """A graph's ``links``, all of one weight, and the grade of each stored entry."""

    links: Graph
    grades: np.ndarray
    n_grades: int = 1

    def count_grades(self, labels: np.ndarray) -> np.ndarray:
        """Return the edges of each grade between blocks (row 0) and inside (row 1)."""
        if self.n_grades == 1:
            return np.ones((2, 1))
        return self.count_by_side(
            labels[self.links.rows()] == labels[self.links.indices]
        )

    def count_by_side(self, inside: np.ndarray) -> np.ndarray:
        """Return the same, given which of the stored entries lie inside blocks."""
        cells = inside * np.uint8(self.n_grades) + self.grades
        return np.bincount(cells, minlength=2 * self.n_grades).reshape(2, -1) / 2


def links_alone(graph: Graph) -> Observed:
    """Return a normalized graph without its weights."""
    grades = np.zeros(len(graph.indices), np.uint8)
    return Observed(as_counts(graph.with_weights(1.0)), grades)


def is_dense(graph: Graph) -> bool:
    """Return whether links are too many to treat the graph as a tree around a node."""
    degree = len(graph.indices) / graph.n_nodes
    density = degree / graph.n_nodes
    return density >= 0.25 or (density >= 0.05 and degree >= 20)


def as_counts(graph: Graph) -> Graph:
    """Scale the weights until their variance equals their mean, as Poisson's does.

    Otherwise real structure in a dense graph would pass for noise.
    """
    weights = graph.weights if graph.weighted else np.ones(1)
    dispersion = weights @ weights / weights.sum()
    if is_dense(graph):
        density = len(graph.indices) / (graph.n_nodes * (graph.n_nodes - 1))
        dispersion -= density * weights.mean()
    return graph.with_weights(compact(weights / max(dispersion, _MIN_DISPERSION)))
