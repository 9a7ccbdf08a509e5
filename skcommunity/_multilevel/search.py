"""Search longer: cross partitions with each other, generation by generation.

Nodes that all parents put together become one node. That small graph holds just the
choices on which good partitions differ, and is cheap to shake and to climb again.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from skcommunity._graph.quotient import value_by_group
from skcommunity._multilevel.constrained import meet_floor, reconnect
from skcommunity._multilevel.hierarchy import renumber, singletons
from skcommunity._multilevel.leiden import improved
from skcommunity._multilevel.moves import Mover, move_nodes
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.population import Population
from skcommunity._runtime.run import Run, Solution

# Each round breeds from this many founders; the last size repeats. No step depends on
# the budget, so a longer search only continues a shorter one.
_ROUND_SIZES = 3, 12, 48
_SURVIVING_SHARE = 0.75
_N_PARENTS = 3, 7  # from, and below
_BATCH = 8  # partitions made side by side, between two looks at the budget
_RESOLUTIONS = 0.8, 2.0
_FLOOR_RESOLUTIONS = 2.0, 8.0


class Cooling(NamedTuple):
    """Sweeps that start between two temperatures, given in weights of a link."""

    n_sweeps: int
    coolest_start: float
    hottest_start: float
    end: float

    def heats(self, first_link: float, last_link: float, run: Run) -> np.ndarray:
        """Return a temperature for each sweep, falling by a constant factor."""
        start = first_link * _log_uniform(self.coolest_start, self.hottest_start, run)
        fall = last_link * self.end / start
        return start * fall ** np.linspace(0, 1, self.n_sweeps)


_OF_PIECES = Cooling(200, 0.5, 6.0, 0.3)
_OF_NODES = Cooling(20, 0.1, 0.4, 0.03)
_ONCE = Cooling(25, 0.6, 0.6, 0.15)

# Work is counted in plain fits. One takes as long as shaking so many times the
# graph's entries, with those that stand for the overhead of its calls.
_PASSES_IN_A_FIT, _OVERHEAD_ENTRIES = 23, 10_000
_FOUNDER_WORK, _CROSSING_WORK = 0.5, 0.25


def search(
    objective: Objective, labels: np.ndarray, budget: float, run: Run
) -> np.ndarray:
    """Return labels at least as good, after the work of ``budget`` plain fits."""
    with run.progress(int(budget), "fit") as bar:
        population = Population(_member(objective, labels, run), run, bar)
        batches = _schedule(objective, population)
        while population.spent < budget and objective.total:
            population.breed(next(batches))
    return population.best.labels


def annealed(objective: Objective, labels: np.ndarray, run: Run) -> np.ndarray:
    """Return labels at least as good, after one cooling of the nodes."""
    other = labels.copy()
    _shake(objective, other, _ONCE.heats(objective.unit, objective.unit, run), run)
    both = labels, improved(objective, other, run)
    members = [_member(objective, each, run) for each in both]
    return max(members, key=lambda member: member.score).labels


def _schedule(
    objective: Objective, population: Population
) -> Iterator[list[Callable[[Run], Solution]]]:
    """Yield the makers of each batch for ever, and select between generations."""
    first = population.best
    for n_founders in chain(_ROUND_SIZES, repeat(_ROUND_SIZES[-1])):
        winners, population.members = population.members[:1], []
        make = partial(_founder, objective, first)
        size, n_children = n_founders, float(n_founders)
        while size > 0:
            for done in range(0, size, _BATCH):
                yield [make] * min(_BATCH, size - done)
            # Earlier winners come late, or they would crowd out the new ideas.
            if size <= max(n_founders // 4, _ROUND_SIZES[0]):
                population.members, winners = population.members + winners, []
            population.select(max(size, _N_PARENTS[0]))
            make = partial(_child, objective, population.members)
            size, n_children = int(n_children), n_children * _SURVIVING_SHARE


def _founder(objective: Objective, first: Solution, run: Run) -> Solution:
    """Climb once from single nodes, at a random resolution."""
    lowest, highest = _FLOOR_RESOLUTIONS if objective.has_floor else _RESOLUTIONS
    loose = objective.loosened().scaled(_log_uniform(lowest, highest, run))
    labels = improved(loose, singletons(len(first.labels)), run)
    if not objective.has_floor:
        return _member(objective, labels, run, _FOUNDER_WORK)
    if labels.max() < first.labels.max():
        labels = _overlay([labels, first.labels], run)
    parents = [meet_floor(objective, labels, run), labels]
    return _cross(objective, parents, run, _FOUNDER_WORK)


def _child(objective: Objective, population: list[Solution], run: Run) -> Solution:
    chosen = run.rng.permutation(len(population))[: run.rng.integers(*_N_PARENTS)]
    return _cross(objective, [population[i].labels for i in chosen], run)


def _cross(
    objective: Objective, parents: list[np.ndarray], run: Run, work: float = 0.0
) -> Solution:
    """Improve the first parent by moving the pieces on which all of them agree."""
    pieces = _overlay(parents, run)
    fit = _PASSES_IN_A_FIT * (len(objective.graph.indices) + _OVERHEAD_ENTRIES)
    affordable = len(objective.graph.indices) * _OF_PIECES.n_sweeps <= 2 * fit
    if affordable and run.rng.random() < 0.5:
        pieces = singletons(len(pieces))  # On tiny graphs all parents are alike.
    small = objective.merged(pieces, run.threads)
    labels = value_by_group(parents[0], pieces)

    links = np.abs(small.graph.without_loops().weights)
    link = links.mean() if len(links) else objective.unit
    heats = _OF_PIECES.heats(link, objective.unit, run)
    stride = len(heats) * len(links) // fit + 1
    n_read = _shake(small, labels, heats[::stride].copy(), run)
    labels = improved(small, labels, run).take(pieces)

    heats = _OF_NODES.heats(objective.unit, objective.unit, run)
    n_read += _shake(objective, labels, heats, run)
    labels = move_nodes(objective, labels, run)[0]
    renumber(labels)
    return _member(objective, labels, run, work + _CROSSING_WORK + n_read / fit)


def _shake(
    objective: Objective, labels: np.ndarray, heats: np.ndarray, run: Run
) -> int:
    n_read = Mover(objective, labels, run).shake(heats)
    renumber(labels)
    return n_read


def _member(
    objective: Objective, labels: np.ndarray, run: Run, work: float = 0.0
) -> Solution:
    labels = reconnect(objective, labels, run)
    # A quality that is higher only by rounding must not change the order.
    return Solution(
        labels, score=round(objective.quality(labels), 11), attributes={"work": work}
    )


def _overlay(partitions: list[np.ndarray], run: Run) -> np.ndarray:
    """Return labels that join the nodes which are together in all ``partitions``."""
    keys = np.zeros(len(partitions[0]), np.int64)
    for labels in partitions:
        keys ^= run.rng.integers(2**63, size=labels.max() + 1).take(labels)
    return np.unique(keys, return_inverse=True)[1].astype(np.int32)


def _log_uniform(low: float, high: float, run: Run) -> float:
    return low * (high / low) ** run.rng.random()
