"""What the estimators that need a graph without isolates share."""

import numpy as np

from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph
from skcommunity._runtime.run import Run, Solution


class LinkedEstimator(CommunityEstimator):
    """Fits the large components, and puts the others where links are fewest."""

    n_clusters: int

    def _solve(self, graph: Graph, run: Run) -> Solution:
        """Label a normalized graph of over ``n_clusters`` nodes, all with links."""
        raise NotImplementedError

    def _follows_components(self) -> bool:
        return True

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        graph = graph.normalized()
        # Isolates are left only if there are too few other nodes.
        linked = np.flatnonzero(graph.degrees)
        labels = np.zeros(graph.n_nodes, np.int32)
        if self.n_clusters == 1 or len(linked) <= self.n_clusters:
            labels[linked] = np.arange(len(linked)) % self.n_clusters
            return Solution(labels)
        return self._solve(graph, run)

    def _host_of_tiny(self, graph: Graph, labels: np.ndarray) -> int:
        used, sizes = np.unique(labels, return_counts=True)
        means = np.bincount(labels, graph.normalized().degrees)[used] / sizes
        return int(used[np.argmax(np.log(sizes) - means)])  # Degrees are Poisson.
