"""Shamir and Tsur's search for one cluster: their Solve, Solve2, Find and Find2."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph
from skcommunity._planted.cuts import Cut, by_variance, leans, random_pairs, settle, top
from skcommunity._planted.evidence import Weights, density_of, dispersion_of
from skcommunity._planted.kernels import upper_class
from skcommunity._planted.narrowing import find_core, narrow_if_weak
from skcommunity._runtime.run import Run, Solution

_DOMINANT_SHARE = 2 / 3  # The paper's requirement R3.
_SUBCLUSTER_SHARE = 1 / 16
_STANDARD_DEVIATIONS = 8


class PivotSearch(NamedTuple):
    """The search, with ``min_gap`` as the paper's bound and 0 for none.

    A part in which no set shows ``least_gap`` is taken for a single cluster.
    """

    min_gap: float
    least_gap: float
    equal_sizes: bool
    n_init: int
    max_iter: int

    def find_cluster(self, graph: Graph, run: Run) -> Solution:
        """Mark a cluster, or a union of clusters, and score it by evidence."""
        telling_size = _telling_size(graph, self.min_gap)
        found = run.best_of(self.n_init, partial(self._grow, graph, telling_size))
        # Degrees also tell a graph from its whiskers, so the pivots may do better.
        dominant = None if self.equal_sizes else self._find_dominant(graph, run)
        if dominant is not None and dominant.score >= found.score:
            found = dominant
        found = narrow_if_weak(
            graph, found, by_variance, run, self.max_iter, telling_size
        )
        if found.score > 0 and self._lacks_gap(graph, found.labels, telling_size, run):
            return found._replace(score=0.0)
        return found

    def _find_dominant(self, graph: Graph, run: Run) -> Solution | None:
        """Run Solve2, which tells a cluster of most of the nodes by their degrees."""
        high = _of_high_degree(graph)
        if high.mean() < _DOMINANT_SHARE:
            return None
        found = settle(Cut(graph, high), by_variance, run, 1, self.max_iter)
        return found if found.score > 0 else None

    def _grow(self, graph: Graph, telling_size: float, run: Run) -> Solution:
        """Find a subcluster, and grow it by each node's links to it."""
        subcluster, n_rounds = self._find_subcluster(graph, telling_size, run)
        cut = Cut(graph, subcluster)
        cut.move_to(by_variance(cut))
        return settle(cut, by_variance, run, n_rounds, self.max_iter)

    def _find_subcluster(
        self, graph: Graph, telling_size: float, run: Run
    ) -> tuple[np.ndarray, int]:
        """Run Find or Find2, and also return the number of rounds."""
        log_n = math.ceil(math.log(graph.n_nodes))
        size = min(graph.n_nodes * _SUBCLUSTER_SHARE, telling_size)
        sides = np.zeros(graph.n_nodes, np.int8)
        sides[_pivot(graph, 1 if self.equal_sizes else 3 * log_n, run.rng)] = 1
        lean = leans(graph, sides)

        weights, noise = Weights.of(graph), np.sqrt(graph.degrees)
        for n_rounds in run.rounds(min(log_n, self.max_iter)):  # noqa: B007
            lean = leans(graph, _partition(lean, run.rng))
            subcluster = top(lean / noise, max(math.ceil(size), log_n))
            # Any later, and other clusters would catch up with the pivot's.
            if _is_dense(graph, subcluster, weights, self.min_gap / 2):
                break
        return subcluster, n_rounds

    def _lacks_gap(
        self, graph: Graph, members: np.ndarray, telling_size: float, run: Run
    ) -> bool:
        """Say whether the gap is missing from a cut, and from within its sides.

        A side that is a union of ``j`` clusters shows only a ``j``-th of their gap.
        """
        if not self.least_gap or Cut(graph, members).pair().are_apart(self.least_gap):
            return False
        return find_core(graph, members, run, telling_size, self.least_gap) is None


def _telling_size(graph: Graph, min_gap: float) -> float:
    """Return the paper's ``s``: links to so many nodes of a cluster tell its members.

    Members have ``s * min_gap`` more of them. Half of that must exceed the most
    that noise gives any of ``n`` nodes, ``sqrt(2 ln n)`` standard deviations.
    """
    if min_gap == 0:
        return math.inf
    variance = density_of(graph) * dispersion_of(graph)
    return max(8 * variance * math.log(graph.n_nodes) / min_gap / min_gap, 2)


def _of_high_degree(graph: Graph) -> np.ndarray:
    return upper_class(graph.degrees, np.ones(graph.n_nodes))


def _pivot(graph: Graph, n_candidates: int, rng: np.random.Generator) -> int:
    candidates = rng.integers(graph.n_nodes, size=n_candidates)
    return int(candidates[graph.degrees[candidates].argmax()])


def _partition(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return sides: 1 for the higher value in each random pair, -1 for the lower."""
    first, second = random_pairs(len(values), rng).T
    outcomes = 2 * (values[first] >= values[second]).view(np.int8) - 1
    sides = np.zeros(len(values), np.int8)
    sides[first], sides[second] = outcomes, -outcomes
    return sides


def _is_dense(graph: Graph, members: np.ndarray, weights: Weights, gap: float) -> bool:
    """Say whether some nodes are denser than chance, by ``gap`` and beyond doubt."""
    nodes = np.flatnonzero(members)
    inside = leans(graph, members.view(np.int8), nodes).sum() / 2
    expected = graph.degrees[nodes].sum() ** 2 / graph.degrees.sum() / 2
    noise = _STANDARD_DEVIATIONS * np.sqrt(expected * weights.dispersion(0))
    return inside - expected > max(noise, gap * math.comb(len(nodes), 2))
