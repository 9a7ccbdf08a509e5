"""The moves of plain modularity and CPM, with any number of threads.

While many nodes move, a large sweep goes in batches: the threads let a batch choose
against a frozen partition, and its moves are then checked and made in order. Once
few move, the threads only find out which, and those go one by one. Neither step
depends on the number of threads, and so the labels do not. Work is counted in links,
since a few hubs may hold most of them.
"""

from functools import partial

import numpy as np

from skcommunity._graph.quotient import sum_by_group
from skcommunity._modularity import move_kernels
from skcommunity._modularity.move_kernels import MoveState, Sweep, make_tally
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.order import (
    count_calls,
    span_bits_of,
    split_by_work,
    visiting_order,
)
from skcommunity._runtime.run import Run

_MIN_THREADED_WORK = 1 << 19
# Nodes of one batch do not see each other move, but threads wait for each other
# after every batch.
_N_BATCHES = 12
_BUSY_SHARE = 1 / 8
# Batched sweeps might undo one another for ever. Moves made one by one always gain,
# and so must end.
_MAX_BATCHED_SWEEPS = 64


class BatchedMover:
    """Sweeps over the awake nodes, which change ``labels`` and return their gain."""

    def __init__(
        self,
        objective: Objective,
        labels: np.ndarray,
        run: Run,
        hubs_first: bool = False,
    ) -> None:
        if not self.serves(objective):
            raise TypeError(
                "The tuned kernel serves one or two columns of mass, without signs, "
                "limits or inertia."
            )
        graph, mass = objective.graph, objective.mass
        n_nodes = graph.n_nodes
        self.graph, self.run = graph, run
        totals = np.ascontiguousarray(sum_by_group(mass, labels, 2 * n_nodes).T)
        self.partition = MoveState(labels, mass, totals[0], totals[-1])
        self.sweep = Sweep(
            span_bits=span_bits_of(n_nodes),
            awake=np.ones(n_nodes, bool),
            choices=labels.copy(),
            link_gains=np.empty(n_nodes),
        )
        self.n_sweeps = 0
        self.busy = labels.max() == len(labels) - 1
        self.tallies = [
            make_tally(n_nodes, graph.max_row_length) for _ in range(run.threads.count)
        ]
        self.new_order = partial(
            visiting_order, graph.indptr, self.sweep.span_bits, run, hubs_first
        )
        self.spans = self.new_order()
        self.n_calls = count_calls(graph)
        self.work = np.empty(len(self.spans), np.int64)  # of each span
        self.next_work = self.full_work = self._count_work(self.sweep.awake)

    @staticmethod
    def serves(objective: Objective) -> bool:
        """Tell whether the objective has nothing that the tuned kernel would miss."""
        mass, *others = objective.amounts()[0]
        plain = mass is objective.mass and mass.shape[1] <= 2 and not others
        return plain and objective.limits is None and objective.inertia is None

    def cost(self) -> float:
        """Return the work of the next sweep, as a share of a full one's."""
        return self.next_work / self.full_work

    def sweep_once(self) -> float:
        labels, awake = self.partition.labels, self.sweep.awake
        before = labels.copy()
        self.n_sweeps += 1
        if self.next_work < _MIN_THREADED_WORK:
            gain = self.one_by_one()
        elif self.busy and self.n_sweeps <= _MAX_BATCHED_SWEEPS:
            gain = self.in_batches()
        else:
            self.keep_only_movers_awake()
            gain = self.one_by_one()
        moved = labels != before
        self.busy = self._count_work(moved) > _BUSY_SHARE * self.full_work
        awake.fill(self.busy)
        if not self.busy:
            move_kernels.wake_neighbours(self.graph.csr, labels, moved, awake)
        self.next_work = self._count_work(awake)
        return gain

    def one_by_one(self) -> float:
        pieces = split_by_work(self.spans, self.work, self.n_calls)
        return sum(self._choose(spans, at_once=True) for spans in pieces)

    def in_batches(self) -> float:
        threads, gain, surplus = self.run.threads, 0.0, 0
        for batch in split_by_work(
            self.spans, self.work, max(_N_BATCHES, self.n_calls)
        ):
            threads.map(self._choose, split_by_work(batch, self.work, threads.count))
            gained, balance = move_kernels.apply_moves(
                self.partition, self.sweep, batch
            )
            gain, surplus = gain + gained, surplus + balance
        # Nodes that answered each other's moves should not share a batch again.
        self.spans = self.new_order()
        # In a clique all choose alike, and the first to move spoils it for the rest.
        return gain + self.one_by_one() if surplus < 0 else gain

    def keep_only_movers_awake(self) -> None:
        threads, labels = self.run.threads, self.partition.labels
        in_memory_order = np.arange(len(self.spans))
        n_pieces = 4 * threads.count * self.n_calls
        threads.map(self._choose, split_by_work(in_memory_order, self.work, n_pieces))
        np.not_equal(self.sweep.choices, labels, out=self.sweep.awake)
        self.sweep.choices[:] = labels

    def _count_work(self, marked: np.ndarray) -> int:
        span_bits = self.sweep.span_bits
        return move_kernels.count_work(self.graph.csr, marked, span_bits, self.work)

    def _choose(self, spans: np.ndarray, at_once: bool = False) -> float:
        self.run.threads.checkpoint()
        tally = self.tallies.pop()
        gain = move_kernels.choose_moves(
            self.graph.csr, self.partition, self.sweep, spans, tally, at_once
        )
        self.tallies.append(tally)
        return gain
