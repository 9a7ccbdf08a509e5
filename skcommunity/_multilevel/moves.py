"""Move nodes between communities until few gain, under any objective and limits."""

from typing import Protocol

import numpy as np

from skcommunity._multilevel.ledger import make_ledger
from skcommunity._multilevel.limits import SIZE
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.order import (
    count_calls,
    span_bits_of,
    split,
    visiting_order,
)
from skcommunity._multilevel.sweep_kernels import Visit
from skcommunity._runtime import until_settled
from skcommunity._runtime.run import Run

_NONE = np.empty(0, np.intp)
# Sizes are mended along links until a round does less than this share of the job.
_SLOW_PROGRESS = 1 / 64
_MAX_CALL_WORK = 1 << 25
# Sweeps stop when one adds little for its cost, in itself or beside what all have
# added; the next level and the way back down pick up what is left.
_LITTLE = 4e-4
_LITTLE_SHARE = 0.1
_LEAST_COST = 0.05  # of a sweep with few nodes awake, as a share of a full one


class Sweeper(Protocol):
    """Sweeps over the awake nodes, which change the labels in place."""

    def cost(self) -> float:
        """Return the work of the next sweep, as a share of a full one's."""

    def sweep_once(self) -> float:
        """Make the moves that gain and are allowed, and return the gain."""


def move_nodes(
    objective: Objective, labels: np.ndarray, run: Run, hubs_first: bool = False
) -> tuple[np.ndarray, float]:
    """Return better labels, below ``2 * n_nodes``, and the quality they add."""
    labels = labels.astype(np.int32)
    if objective.total == 0:
        return labels, 0.0
    state = labels, run, hubs_first
    sweeper = objective.own_sweeper(*state) or Mover(objective, *state)
    return labels, sweep_until_settled(sweeper, objective.total)


def sweep_until_settled(
    sweeper: Sweeper, total: float, max_sweeps: int = 1000
) -> float:
    """Sweep until that adds little, and return the quality that was added."""
    gained = 0.0
    for _ in until_settled("Moving nodes", max_sweeps):
        cost = max(sweeper.cost(), _LEAST_COST)
        gain = 2 * sweeper.sweep_once() / total
        gained += gain
        if gain <= (_LITTLE + _LITTLE_SHARE * gained) * cost:
            break
    return gained


class Mover:
    """The :class:`Sweeper` of any objective, which moves nodes one by one."""

    def __init__(
        self,
        objective: Objective,
        labels: np.ndarray,
        run: Run,
        hubs_first: bool = False,
    ) -> None:
        self.objective, self.run = objective, run
        self.ledger = make_ledger(objective, labels, objective.graph.max_row_length)
        self.awake = np.ones(len(labels), bool)
        inertia = objective.inertia
        self.gains = np.zeros(len(labels)) if inertia is None else inertia.flatten()
        bits = span_bits_of(len(labels))
        spans = visiting_order(objective.graph.indptr, bits, run, hubs_first)
        nodes = ((spans << bits)[:, np.newaxis] + np.arange(1 << bits)).ravel()
        self.order = nodes[nodes < len(labels)]
        hostile = objective.hostile
        self.offered = _NONE if hostile is None else run.rng.permutation(hostile)

    def cost(self) -> float:
        return np.count_nonzero(self.awake) / len(self.awake)

    def sweep_once(self) -> float:
        return self._visit(self.order, self.offered)

    def mend_sizes(self) -> None:
        """Bring every size within its limits, by the moves that lose least.

        The number of communities, which is kept, must be one that can meet them.
        """
        ledger = self.ledger = self.ledger._replace(keep_count=True)
        in_use = np.flatnonzero(ledger.totals[:, SIZE])
        before = np.inf
        for _ in until_settled("Meeting the sizes", 2 * len(self.order)):
            sizes = ledger.totals[in_use, SIZE]
            short, over = ledger.min_size - sizes, sizes - ledger.max_size
            excess = np.maximum(short, over).clip(0).sum()
            if excess == 0:
                return
            offered = _NONE
            if excess > (1 - _SLOW_PROGRESS) * before:
                one_of_each = np.unique(ledger.labels, return_index=True)[1]
                offered = one_of_each[short > 0 if short.max() > 0 else over < 0]
            before = excess
            self.awake.fill(True)
            self._visit(self.order, offered, urgent=True, act=False)
            self.awake.fill(True)
            able = np.flatnonzero(np.isfinite(self.gains))
            ranks = -self.gains[able] / self.objective.unit
            best_first = able[np.argsort(ranks.astype(np.float32), kind="stable")]
            self._visit(best_first, offered, urgent=True)

    def shake(self, heats: np.ndarray) -> int:
        """Sweep once at each temperature, and return the number of entries read."""
        graph, n_read = self.objective.graph, 0
        seed, leads = int(self.run.rng.integers(2**62)), np.zeros(len(self.order))
        n_calls = min(len(heats) * len(graph.indices) // _MAX_CALL_WORK + 1, len(heats))
        for some in split(heats, n_calls):
            self.run.threads.checkpoint()
            n_read += self.objective.kernels.shake(
                graph.csr, self.ledger, self.offered, some, leads, seed + n_read
            )
        return n_read

    def _visit(
        self,
        nodes: np.ndarray,
        offered: np.ndarray,
        urgent: bool = False,
        act: bool = True,
    ) -> float:
        graph, gain = self.objective.graph, 0.0
        visit = Visit(self.awake, self.gains, offered, urgent, act)
        for some in split(nodes, count_calls(graph)):
            self.run.threads.checkpoint()
            gain += self.objective.kernels.move(graph.csr, self.ledger, visit, some)
        return gain
