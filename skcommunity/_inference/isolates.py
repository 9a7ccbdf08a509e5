"""What the estimators that need a graph without isolates share."""

import numpy as np

from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph
from skcommunity._runtime.run import Run, Solution

# A hub has this many times the links of the node at this quantile.
_HUB, _USUAL = 4, 0.99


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
        return self._solve_without_hubs(graph, run)

    def _solve_without_hubs(self, graph: Graph, run: Run) -> Solution:
        """Place huge hubs last: without degree correction they would be a block."""
        n_links = np.diff(graph.indptr)
        is_hub = n_links > _HUB * np.quantile(n_links, _USUAL, method="lower")
        if not is_hub.any():
            return self._solve(graph, run)
        matrix = graph.to_scipy()
        core = ~is_hub & (matrix @ ~is_hub > 0)
        if core.sum() <= self.n_clusters:
            return self._solve(graph, run)
        found = self._solve(graph.subgraph(np.flatnonzero(core)), run)
        labels = np.full(graph.n_nodes, -1)
        labels[core] = found.labels
        for rest in (is_hub, ~is_hub & ~core):  # The latter link to hubs alone.
            choices = labels[:, None] == np.arange(self.n_clusters)
            labels[rest] = (matrix[rest] @ choices).argmax(axis=1)
        return found._replace(labels=labels)

    def _host_of_tiny(self, graph: Graph, labels: np.ndarray) -> int:
        used, sizes = np.unique(labels, return_counts=True)
        means = np.bincount(labels, graph.normalized().degrees)[used] / sizes
        return int(used[np.argmax(np.log(sizes) - means)])  # Degrees are Poisson.
