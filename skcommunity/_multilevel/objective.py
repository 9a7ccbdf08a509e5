"""What the engine asks of an objective."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from skcommunity._graph import Graph, aggregate
from skcommunity._graph.quotient import sum_by_group, value_by_group
from skcommunity._multilevel.limits import Limits
from skcommunity._runtime import SERIAL, Threads

if TYPE_CHECKING:
    from skcommunity._multilevel.moves import Sweeper
    from skcommunity._multilevel.sweep_kernels import Kernels
    from skcommunity._runtime.run import Run


@dataclass(frozen=True, kw_only=True)
class Objective:
    """A quality of partitions that follows from sums over each community.

    A subclass says which ``amounts`` each node adds to the sums, and gives the gain of
    a move to :func:`make_kernels`. A gain ``g`` adds ``2 * g / total`` to the quality,
    so it is about the weight of the links that the move brings inside.

    Refinement joins nodes whose link outweighs ``mass[u] @ mass[v][::-1]``, where
    ``mass`` has one column, or two for arcs out and in. Moves keep within the
    ``limits``, and a node moves only to gain more than its ``inertia``. No link joins
    two ``parts``, and each of them counts as a graph of its own.
    """

    kernels: ClassVar[Kernels]
    # Whether the gain reads the weight that leaves communities.
    reads_boundaries: ClassVar[bool] = False
    # If set, the very first moves face this many times the resolution.
    head_start: ClassVar[float | None] = None
    # The fields with a row for each node, which add up when nodes merge.
    additive: ClassVar[tuple[str, ...]] = "mass", "inertia"

    graph: Graph  # undirected
    mass: np.ndarray
    total: float
    limits: Limits | None = None
    inertia: np.ndarray | None = None
    parts: np.ndarray | None = None

    def amounts(self) -> tuple[list[np.ndarray], float]:
        """Return the columns that the gain reads, and one number for its own use."""
        raise NotImplementedError

    def quality(self, labels: np.ndarray) -> float:
        """Return the quality of labels from 0, whether or not they meet the limits."""
        raise NotImplementedError

    def scaled(self, factor: float) -> Self:
        """Return the objective at ``factor`` times the resolution."""
        raise NotImplementedError

    def own_sweeper(
        self, labels: np.ndarray, run: Run, hubs_first: bool
    ) -> Sweeper | None:
        """Return faster moves than the engine's, if the objective has any."""
        return None

    @property
    def hostile(self) -> np.ndarray | None:
        """Which nodes have negative weights, and so may attract without a link."""
        return None

    @property
    def signed(self) -> bool:
        """Whether some weights are negative."""
        return self.hostile is not None

    @property
    def has_floor(self) -> bool:
        """Whether single nodes can break the limits, by being too small or many."""
        limits = self.limits
        return limits is not None and (limits.min_size > 1 or bool(limits.n_clusters))

    @property
    def unit(self) -> float:
        """The usual magnitude of a weight."""
        return self.total / max(len(self.graph.indices), 1) or 1.0

    def merged(self, labels: np.ndarray, threads: Threads = SERIAL) -> Self:
        """Return the same objective on a graph with one node for each label."""
        graph = aggregate(self.graph, labels, threads=threads, sort=False)
        changes: dict = {
            name: sum_by_group(values, labels, graph.n_nodes)
            for name in self.additive
            if (values := getattr(self, name)) is not None
        }
        if self.limits is not None:
            loads = sum_by_group(self.limits.loads, labels, graph.n_nodes)
            changes["limits"] = self.limits._replace(loads=loads)
        if self.parts is not None:
            changes["parts"] = value_by_group(self.parts, labels)
        return replace(self, graph=graph, **changes)

    def loosened(self) -> Self:
        """Return the objective under the limits that single nodes already meet."""
        return replace(self, limits=self.limits and self.limits.upper())


def null_masses(degrees: list[np.ndarray], parts: np.ndarray | None) -> np.ndarray:
    """Return the masses of the configuration model, within each of any ``parts``."""
    total = degrees[0].sum() if parts is None else np.bincount(parts, degrees[0])[parts]
    root = np.sqrt(np.where(total > 0, total, 1.0))
    return np.column_stack([each / root for each in degrees])
