"""The steps that CondonKarp, ShamirTsur and ExactRecovery share: all but bisection."""

from functools import partial

import numpy as np

from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph, aggregate
from skcommunity._graph.graph import row_chunks
from skcommunity._likelihood import modularity_of_blocks, refine_labels
from skcommunity._likelihood.description import block_terms
from skcommunity._multilevel.cycle import Cycle, Level
from skcommunity._planted.kernels import Parts, vote_in_turn
from skcommunity._planted.merging import merge_until_apart
from skcommunity._planted.recursion import Bisect, default_n_init, divide
from skcommunity._runtime.run import Run, Solution

# A coarser level has placed the borders roughly, so that they have not far to go.
_VOTES_PER_LEVEL = 10


class BisectingEstimator(CommunityEstimator):
    """Divide a graph, or a coarsened copy, by the subclass's ``_bisector``."""

    n_clusters: int | None
    multilevel: bool | str
    refine: bool
    n_init: int | None

    def _bisector(self, n_init: int) -> Bisect:
        """Return the paper's way to cut a graph in two."""
        raise NotImplementedError

    def _voting_links(self, graph: Graph) -> Graph:
        """Return the links by which nodes are placed: no loops, and mean weight 1."""
        return graph.normalized()

    def _least_gap(self) -> float:
        """Return the gap in density below which two parts are one community."""
        return 0.0

    def _follows_components(self) -> bool:
        return True

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        graph = self._voting_links(graph)
        n_init = self.n_init or default_n_init(graph)
        flat = partial(divide, graph, self._bisector(n_init), self.n_clusters, run)
        cycle = Cycle(self._start, _vote, self.n_clusters)
        best, *others = (
            found._replace(labels=self._finish(graph, found.labels, run))
            for found in cycle.candidates(graph, flat, self.multilevel, run)
        )
        if others:
            best = max(best, *others, key=partial(self._quality, graph))
        return best._replace(attributes={"n_init_": n_init})

    def _start(self, level: Level, run: Run) -> Solution:
        # The cycle makes several attempts, which do more good than many starts.
        graph, bisect = (
            level.graph.without_loops().rescaled(),
            self._bisector(self.n_init or 2),
        )
        return divide(graph, bisect, self.n_clusters, run)

    def _quality(self, graph: Graph, found: Solution) -> float:
        # In a wide graph every tight neighbourhood is evidence of one more block.
        if self.n_clusters is None:
            return modularity_of_blocks(aggregate(graph, found.labels))
        return _evidence(Level(graph, np.ones(graph.n_nodes)), found.labels)

    def _finish(self, graph: Graph, labels: np.ndarray, run: Run) -> np.ndarray:
        if self.n_clusters is None:
            return merge_until_apart(graph, labels, self.refine, run, self._least_gap())
        if not self.refine:
            return labels
        return refine_labels(
            graph.normalized() if graph.directed else graph, labels, run
        )


def _vote(level: Level, labels: np.ndarray, run: Run) -> Solution:
    """Repeat the vote of a bisection, among all the parts at once."""
    # The links inside a coarse node would only push it towards a smaller part.
    graph, labels = level.graph.without_loops(), labels.astype(np.int32)
    shares = graph.in_degrees / (graph.in_degrees.sum() or 1)
    parts = Parts(
        graph.degrees, shares, np.bincount(labels, shares), np.bincount(labels)
    )
    for _ in run.rounds(_VOTES_PER_LEVEL):
        chunks = row_chunks(graph.indptr)
        if not sum(vote_in_turn(graph.csr, *rows, labels, parts) for rows in chunks):
            break
    return Solution(labels, score=_evidence(level, labels))


def _evidence(level: Level, labels: np.ndarray) -> float:
    """Return the penalised likelihood of the degree-corrected block model."""
    blocks = aggregate(level.graph, labels).undirected()
    return -block_terms(blocks, np.bincount(labels, level.sizes), degree_corrected=True)
