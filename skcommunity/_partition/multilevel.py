"""Coarsen, split the coarsest graph, and climb on the way back up."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph.matching import match_labels
from skcommunity._multilevel.coarsening import cluster_nodes
from skcommunity._partition.annealing import anneal
from skcommunity._partition.growing import grown
from skcommunity._partition.packing import within_bounds
from skcommunity._partition.partition import Partition
from skcommunity._partition.problem import Problem, of_clusters
from skcommunity._partition.sizes import Bounds
from skcommunity._runtime.run import Run, Solution

# Coarsening ends at about this many nodes a part. Labels that only need
# improving can go further, since they are kept whole.
_NODES_PER_PART = 30
_NODES_PER_GIVEN_PART = 3
# A level must be this much smaller than the last to be worth its cost.
_MAX_REMAINING = 0.8
# The share of a part's load by which sweeps may stray before climbs restore it.
_SWEEP_SLACK = 0.01
# A round that gains less than this share of the cut is a level's last.
_SWEEP_TOLERANCE = 0.0002
_CLIMB_TOLERANCE = 0.01
_MAX_SWEEPS = 100
_MAX_COARSE_CLIMBS = 3
# A bisection is tried this often, or less if the graph could not be coarsened.
_MAX_TRIES = 8
_WORK_OF_TRIES = 1 << 21


class Guide(NamedTuple):
    """What a pass through the levels starts from, if not from nothing."""

    labels: np.ndarray | None = None
    other: np.ndarray | None = None  # Clusters keep the borders of these labels too.
    heat: float = 0.0  # Coarse levels are annealed from this.

    def on(self, clusters: np.ndarray) -> "Guide":
        """Return the guide for the next coarser level."""
        labels, other = (of_clusters(x, clusters) for x in (self.labels, self.other))
        return Guide(labels, other, self.heat)


def solve(
    problem: Problem, init: np.ndarray | None, max_iter: int, run: Run
) -> Solution:
    """Make one start, from nothing or from ``init``; parts may fall into pieces."""
    if init is None:
        return cycle(problem, Guide(), max_iter, run)
    # Coarse levels stretch the sizes, and restoring them can cost more than
    # those levels gained.
    near = finish(Partition(problem, init, run), max_iter)
    far = cycle(problem, Guide(near.labels), max_iter, run)
    return far if far.score > near.score else near


def cycle(problem: Problem, guide: Guide, max_iter: int, run: Run) -> Solution:
    """Go down through the levels and up again."""
    return finish(_from_coarser_levels(problem, guide, run), max_iter)


def finish(partition: Partition, max_iter: int) -> Solution:
    """Climb on the finest level, and pack the parts if that misses the bounds."""
    n_iter, converged = _climb(partition, max_iter)
    if partition.excess:
        partition = within_bounds(partition)
        n_iter, converged = _climb(partition, max_iter)
    return Solution(partition.labels, n_iter, converged, partition.score)


def _from_coarser_levels(problem: Problem, guide: Guide, run: Run) -> Partition:
    """Return a partition carried up from coarser graphs, ready for climbs."""
    clusters = _coarsen(problem, guide, run)
    if clusters is None:
        labels = _start(problem, run) if guide.labels is None else guide.labels
        return Partition(problem, labels, run)

    coarse = problem.contracted(clusters)
    labels = _solve_level(coarse, guide.on(clusters), run)
    if guide.heat and coarse.graph.n_nodes > _NODES_PER_PART * problem.n_parts:
        labels = anneal(coarse, labels, guide.heat, run)
    partition = Partition(problem, labels[clusters], run)

    # Where clusters were impure many nodes must move, and sweeps do that cheaply.
    wide = coarse.bounds.widened(_SWEEP_SLACK * problem.bounds.target)
    for _ in run.rounds(_MAX_SWEEPS):
        if partition.sweep(wide) <= _SWEEP_TOLERANCE * partition.cut:
            break
    return partition


def _climb(partition: Partition, max_iter: int) -> tuple[int, bool]:
    """Climb in rounds; return their number and whether they converged."""
    for n_iter in partition.run.rounds(max_iter):
        excess = partition.excess
        gain = partition.climb()
        partition.rebalance()
        is_slow = gain <= _CLIMB_TOLERANCE * partition.cut
        if is_slow and not partition.is_nearer_than(excess):
            return n_iter, True
    return max_iter, False


def _solve_level(problem: Problem, guide: Guide, run: Run) -> np.ndarray:
    is_small = problem.graph.n_nodes <= 2 * _NODES_PER_PART
    if is_small and problem.n_parts == 2 and guide.labels is None:
        return _start(problem, run)  # which has climbed already
    partition = _from_coarser_levels(problem, guide, run)
    _climb(partition, _MAX_COARSE_CLIMBS)
    return partition.labels


def _coarsen(problem: Problem, guide: Guide, run: Run) -> np.ndarray | None:
    """Return the cluster of each node, or None if this level is the coarsest."""
    graph, weights, bounds, pins, _ = problem
    init, other, _ = guide
    per_part = _NODES_PER_PART if init is None else _NODES_PER_GIVEN_PART
    if graph.n_nodes <= per_part * problem.n_parts:
        return None
    max_load = 2 * bounds.target.min() / per_part
    parts = np.zeros(graph.n_nodes, np.int32) if init is None else init
    for labels in other, pins:
        if labels is not None:
            pairs = parts.astype(np.int64) * (problem.n_parts + 1) + labels
            parts = np.unique(pairs, return_inverse=True)[1].astype(np.int32)
    clusters = cluster_nodes(graph, weights, parts, max_load, run)
    return clusters if clusters.max() < _MAX_REMAINING * graph.n_nodes else None


def _start(problem: Problem, run: Run) -> np.ndarray:
    """Label the coarsest graph."""
    labels = _split(problem, run)
    if problem.pins is None:
        return labels
    # Halving puts parts side by side in the order of their numbers, which pins
    # may not. A few pins can name the parts of a free split; many outline their own.
    free = _split(problem._replace(pins=None), run)
    starts = (
        labels,
        _named_by_pins(problem, free),
        grown(problem, problem.pins, run.rng),
    )
    tries = [Partition(problem, problem.with_pins_set(x), run) for x in starts]
    for partition in tries:
        _climb(partition, _MAX_COARSE_CLIMBS)
    return max(tries, key=lambda partition: partition.score).labels


def _named_by_pins(problem: Problem, labels: np.ndarray) -> np.ndarray:
    """Let parts of equal size trade numbers, so that most pins are met."""
    target, pins = problem.bounds.target, problem.with_pins_set(labels)
    helpful = problem.pinned & (target[pins] == target[labels])
    matched = match_labels(labels, np.where(helpful, pins, -1))
    numbers = np.append(matched, np.full(problem.n_parts - len(matched), -1))
    by_size = target.argsort(kind="stable")
    numbers[by_size[numbers[by_size] < 0]] = by_size[~np.isin(by_size, numbers)]
    return numbers[labels]


def _split(problem: Problem, run: Run) -> np.ndarray:
    """Label a small graph, by halving the list of parts again and again."""
    graph, weights, bounds, pins, _ = problem
    if problem.n_parts == 1:
        return np.zeros(graph.n_nodes, np.int32)
    if problem.n_parts == 2:
        return _bisect(problem, run)

    def divide(
        nodes: np.ndarray, shares: np.ndarray, pins: np.ndarray | None
    ) -> np.ndarray | int:
        if len(shares) == 1 or not weights[nodes].any():
            return 0
        target = shares * (weights[nodes].sum() / shares.sum())
        slack = max((bounds.high - bounds.target).min(), weights.mean() / 2)
        near = Bounds(target, target, target).widened(slack)
        piece = Problem(graph.subgraph(nodes), weights[nodes], near, pins)
        if len(shares) == 2:
            return _solve_level(piece, Guide(), run)
        return _split(piece, run)

    middle = problem.n_parts // 2
    halves = bounds.target[:middle], bounds.target[middle:]
    totals = np.array([half.sum() for half in halves])
    side_pins = None if pins is None else np.minimum(pins // middle, 1)
    sides = divide(np.arange(graph.n_nodes), totals, side_pins)
    labels = np.empty(graph.n_nodes, np.int32)
    for side, half in enumerate(halves):
        nodes, first = np.flatnonzero(sides == side), side * middle
        inner_pins = None if pins is None else np.maximum(pins[nodes] - first, -1)
        labels[nodes] = first + divide(nodes, half, inner_pins)
    return labels


def _bisect(problem: Problem, run: Run) -> np.ndarray:
    """Climb from a few starts: mostly one node in the smaller part, some random."""
    graph = problem.graph
    n_tries = min(1 + _WORK_OF_TRIES // problem.size, _MAX_TRIES)
    smaller = problem.bounds.target.argmin()
    starts = np.full((n_tries, graph.n_nodes), 1 - smaller, np.int32)
    starts[np.arange(n_tries), run.rng.integers(graph.n_nodes, size=n_tries)] = smaller
    for start in starts[3::4]:
        start[:] = problem.random_labels(run.rng)
    starts = problem.with_pins_set(starts)
    return Partition(problem, starts[0], run).bisect(starts)
