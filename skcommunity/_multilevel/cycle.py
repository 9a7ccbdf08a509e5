"""Run a method on a coarsened graph, and carry its labels back to the nodes.

Votes and single moves pass information one link a round, so they never form a
community that is many links wide. On a coarse graph it is only a few links wide.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph, aggregate
from skcommunity._multilevel.coarsening import cluster_nodes
from skcommunity._multilevel.width import is_mesh_like, is_wide
from skcommunity._runtime.parameters import BOOLEAN, either, one_of
from skcommunity._runtime.run import Run, Solution

MULTILEVEL = either(one_of("auto"), BOOLEAN)

_NODES_PER_COMMUNITY, _SPARE_NODES = 6, 10  # in the coarsest graph
# The last levels decide most and cost least, so they are tried several times, from a
# graph that is this much larger than the coarsest.
_N_ATTEMPTS, _REPEAT_FROM = 8, 16
_MAX_LOAD = 1.5  # times the mean in the coarsest graph
_MAX_REMAINING = 0.95
_LARGE = 1000  # nodes in a community, far more than votes can gather on a mesh
# Coarsening breaks ties by adding up to 1, which must be little beside a weight.
_MEAN_WEIGHT = 64


class Level(NamedTuple):
    """A coarsened graph, and how many of the original nodes each of its nodes holds."""

    graph: Graph
    sizes: np.ndarray


class Cycle(NamedTuple):
    """A method's two stages: one labels the coarsest level, one improves each level.

    The second also scores the labels, in a way that ranks those of one level. Labels
    may be any array with a row for each node.
    """

    start: Callable[[Level, Run], Solution]
    improve: Callable[[Level, np.ndarray, Run], Solution]
    n_clusters: int | None

    def candidates(
        self,
        graph: Graph,
        flat: Callable[[], Solution],
        multilevel: bool | str,
        run: Run,
    ) -> list[Solution]:
        """Return the ``flat`` result, this cycle's, or for "auto" perhaps both."""
        if multilevel != "auto":
            return [self.solve(graph, run) if multilevel else flat()]
        # The flat method would take most of the time, and could not win.
        if 1 < (self.n_clusters or 1) < graph.n_nodes / _LARGE and is_mesh_like(graph):
            return [self.solve(graph, run)]
        found = flat()
        if self.n_clusters == 1 or not is_wide(graph, found.labels, run.rng):
            return [found]
        return [found, self.solve(graph, run)]

    def solve(self, graph: Graph, run: Run) -> Solution:
        """Coarsen, start on the coarsest graph, and improve on the way back up."""
        k = self.n_clusters or math.isqrt(graph.n_nodes)
        target = _NODES_PER_COMMUNITY * k + _SPARE_NODES
        level, quiet = Level(graph, np.ones(graph.n_nodes)), Run(run.rng, run.threads)
        return self._solve(level, target, True, quiet)

    def _solve(self, level: Level, target: int, repeat: bool, run: Run) -> Solution:
        if repeat and level.graph.n_nodes <= _REPEAT_FROM * target:
            return run.best_of(_N_ATTEMPTS, partial(self._solve, level, target, False))
        if (clusters := _clusters(level, target, run)) is None:
            found = self.start(level, run)
            labels = found.labels
        else:
            graph = aggregate(level.graph, clusters, threads=run.threads)
            coarse = Level(graph, np.bincount(clusters, level.sizes))
            found = self._solve(coarse, target, repeat, run)
            labels = found.labels[clusters]
        improved = self.improve(level, labels, run)
        return improved._replace(
            n_iter=max(found.n_iter, improved.n_iter),
            converged=found.converged and improved.converged,
        )


def _clusters(level: Level, target: int, run: Run) -> np.ndarray | None:
    """Return each node's cluster, or None if this level is the coarsest."""
    graph, sizes = level.graph.undirected(), level.sizes
    if graph.n_nodes <= target:
        return None
    weights = graph.weights / graph.mean_weight if graph.weighted else 1.0
    graph = graph.with_weights(_MEAN_WEIGHT * weights)
    one_part, max_load = (
        np.zeros(len(sizes), np.int32),
        _MAX_LOAD * sizes.sum() / target,
    )
    clusters = cluster_nodes(graph, sizes, one_part, max_load, run)
    return clusters if clusters.max() + 1 < _MAX_REMAINING * len(sizes) else None
