"""Move nodes between communities until few gain, with any number of threads.

A large sweep goes in batches. All nodes of a batch choose against the same frozen
partition, on as many threads as there are, and their moves are then checked and
made in order. Batches depend on the seed alone, and so do the labels.
"""

from itertools import count, pairwise

import numpy as np

from skcommunity._graph import Graph
from skcommunity._modularity import move_kernels
from skcommunity._modularity.move_kernels import Partition, Sweep, make_tally
from skcommunity._modularity.objective import Objective
from skcommunity._run import Run

_MIN_SPANS = 1 << 10
_MAX_SPAN_BITS = 7
_MIN_BATCHED_ENTRIES = 1 << 19
_MAX_BATCH_ENTRIES = 1 << 24
# Nodes of one batch do not see each other move, which matters while many do; but
# threads wait for each other after every batch.
_BATCHES_WHILE_BUSY = 12
_BATCHES_WHILE_CALM = 3
_BUSY_SHARE = 1 / 8
# Batched sweeps might undo one another for ever. Sweeps of one node at a time
# always gain, and so must end.
_MAX_BATCHED_SWEEPS = 64
# Sweeps stop when one adds little for its cost, in itself or beside what all have
# added; the next level and the way back down pick up what is left.
_LITTLE = 2e-4
_LITTLE_SHARE = 1e-2
_LEAST_COST = 0.05  # of a sweep with few nodes awake, as a share of a full one
_PIECES = 1


def move_nodes(
    objective: Objective, labels: np.ndarray, run: Run
) -> tuple[np.ndarray, float]:
    """Return better labels, below ``2 * n_nodes``, and the quality they add."""
    graph, _, total = objective
    labels = labels.astype(np.int32)
    if total == 0:
        return labels, 0.0
    mover = _Mover(objective, labels, run)
    awake = mover.sweep.awake
    busy = labels.max() > len(labels) / 2  # Nodes that start alone will move.
    gained = 0.0
    for n_sweeps in count():
        run.threads.checkpoint()
        before = labels.copy()
        cost = np.count_nonzero(awake) / len(labels)
        large = cost * len(graph.indices) >= _MIN_BATCHED_ENTRIES
        if large and n_sweeps < _MAX_BATCHED_SWEEPS:
            gain = mover.in_batches(
                _BATCHES_WHILE_BUSY if busy else _BATCHES_WHILE_CALM
            )
        else:
            gain = mover.one_by_one()
        gained += 2 * gain / total
        if 2 * gain / total <= (_LITTLE + _LITTLE_SHARE * gained) * max(
            cost, _LEAST_COST
        ):
            break
        moved = labels != before
        busy = np.count_nonzero(moved) > _BUSY_SHARE * len(labels)
        awake.fill(busy)
        if not busy:
            move_kernels.wake_neighbours(
                graph.csr, labels, np.flatnonzero(moved), awake
            )
    return labels, gained


class _Mover:
    """Sweeps over the awake nodes, which change ``labels`` and return their gain."""

    def __init__(self, objective: Objective, labels: np.ndarray, run: Run) -> None:
        graph, mass, _ = objective
        n_nodes = graph.n_nodes
        self.graph, self.run = graph, run
        totals = [np.bincount(labels, column, 2 * n_nodes) for column in mass.T]
        self.partition = Partition(labels, mass, totals[0], totals[-1])
        self.sweep = Sweep(
            span_bits=min((n_nodes // (2 * _MIN_SPANS)).bit_length(), _MAX_SPAN_BITS),
            awake=np.ones(n_nodes, bool),
            choices=labels.copy(),
            link_gains=np.empty(n_nodes),
        )
        max_degree = int((graph.indptr[1:] - graph.indptr[:-1]).max())
        self.tallies = [
            make_tally(n_nodes, max_degree) for _ in range(run.threads.count)
        ]
        self.spans = _visiting_order(graph, self.sweep.span_bits, run)

    def one_by_one(self) -> float:
        return self._choose(self.spans, at_once=True)

    def in_batches(self, n_batches: int) -> float:
        threads = self.run.threads
        n_batches = max(n_batches, len(self.graph.indices) // _MAX_BATCH_ENTRIES)
        gain = 0.0
        for batch in _split(self.spans, n_batches):
            threads.checkpoint()
            threads.map(self._choose, _split(batch, _PIECES * threads.count))
            gain += move_kernels.apply_moves(self.partition, self.sweep, batch)
        # Nodes that answered each other's moves should not share a batch again.
        self.spans = _visiting_order(self.graph, self.sweep.span_bits, self.run)
        return gain

    def _choose(self, spans: np.ndarray, at_once: bool = False) -> float:
        tally = self.tallies.pop()
        gain = move_kernels.choose_moves(
            self.graph.csr, self.partition, self.sweep, spans, tally, at_once
        )
        self.tallies.append(tally)
        return gain


def _visiting_order(graph: Graph, span_bits: int, run: Run) -> np.ndarray:
    """Return the spans in a random order that favours those with few links.

    Hubs then choose among groups that have already formed, which ends in a higher
    modularity on graphs with uneven degrees.
    """
    bounds = np.append(graph.indptr[: -1 : 1 << span_bits], graph.indptr[-1])
    n_links = bounds[1:] - bounds[:-1]
    return np.argsort((n_links + 1) * run.rng.uniform(1, 2, len(n_links)))


def _split(values: np.ndarray, n_pieces: int) -> list[np.ndarray]:
    cuts = [len(values) * piece // n_pieces for piece in range(n_pieces + 1)]
    return [values[start:stop] for start, stop in pairwise(cuts)]
