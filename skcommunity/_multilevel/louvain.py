"""Louvain: move nodes, merge the communities into nodes, and repeat."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from skcommunity._multilevel import level_kernels
from skcommunity._multilevel.hierarchy import connected_levels, renumber, singletons
from skcommunity._multilevel.moves import move_nodes
from skcommunity._multilevel.objective import Objective
from skcommunity._runtime.run import Run

Levels = tuple[list[np.ndarray], np.ndarray]  # parents from the finest, and labels


class Level(Protocol):
    """A graph of the hierarchy, in this process or elsewhere."""

    def move(self, labels: np.ndarray) -> tuple[np.ndarray, float]:
        """Return better labels, and the quality that they add."""

    def adopt(self, labels: np.ndarray, moved: np.ndarray, parents: np.ndarray) -> None:
        """Give each moved node the parent of its heaviest link in its community."""

    def above(self, parents: np.ndarray) -> Levels:
        """Return the result on the graph that has a node for each parent."""


def louvain(
    objective: Objective, labels: np.ndarray, run: Run, tol: float
) -> list[np.ndarray]:
    """Return the parents of each level, starting the first from ``labels``."""
    with run.progress(None, "pass") as bar:
        levels = up_and_down(_InMemory(objective, run, tol, bar), labels, tol)
    return connected_levels(objective.graph, *levels)


def up_and_down(level: Level, start: np.ndarray, tol: float) -> Levels:
    """Move nodes, solve the level above, and move them once more.

    A node that was merged early may fit better elsewhere by the end. The parents are
    then updated, so that they still nest in the labels.
    """
    step, gain = level.move(start)
    # A given start may allow no single move, and still gain by merging.
    if renumber(step) == len(step) or (gain <= tol and start.max() + 1 == len(start)):
        return [step], step
    higher, labels = level.above(step)
    if labels.max() + 1 == len(labels):
        return [step], step
    before = labels.take(step)
    labels, _ = level.move(before)
    level.adopt(labels, labels != before, step)
    renumber(labels)
    return [step, *higher], labels


class _InMemory(NamedTuple):
    objective: Objective
    run: Run
    tol: float
    bar: Any

    def move(self, labels: np.ndarray) -> tuple[np.ndarray, float]:
        self.bar.update()
        return move_nodes(self.objective, labels, self.run)

    def adopt(self, labels: np.ndarray, moved: np.ndarray, parents: np.ndarray) -> None:
        level_kernels.adopt(self.objective.graph.csr, labels, moved, parents)

    def above(self, parents: np.ndarray) -> Levels:
        merged = self.objective.merged(parents, self.run.threads)
        start = singletons(merged.graph.n_nodes)
        return up_and_down(self._replace(objective=merged), start, self.tol)
