"""Modularity and its relatives, as one objective for the engine."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import uint32

from skcommunity._graph import Graph
from skcommunity._likelihood.modularity import sign_layers
from skcommunity._modularity.batched_moves import BatchedMover
from skcommunity._multilevel.ledger import AMOUNTS, LINKS, Ledger
from skcommunity._multilevel.objective import Objective, null_masses
from skcommunity._multilevel.sweep_kernels import make_kernels
from skcommunity._runtime import inline
from skcommunity._runtime.run import Run


@inline
def _penalty(ledger: Ledger, u: int, community: uint32, first: int, own: int) -> float:
    """Return the product of the masses from column ``first``, less the node's ``own``.

    The ledger's constant is the number of their columns.
    """
    amounts, totals, node = ledger.amounts, ledger.totals, uint32(u)
    out, into = uint32(first), uint32(first + int(ledger.constant) - 1)
    penalty = amounts[node, out] * (totals[community, into] - own * amounts[node, into])
    back = amounts[node, into] * (totals[community, out] - own * amounts[node, out])
    return penalty + back if into > out else penalty


@inline
def _quadratic_gain(
    ledger: Ledger, u: int, community: uint32, sign: int, cut: float
) -> float:
    own, negative = int(sign < 0), AMOUNTS + int(ledger.constant)
    gain = ledger.totals[community, LINKS] - _penalty(
        ledger, u, community, AMOUNTS, own
    )
    if ledger.totals.shape[1] > negative:
        gain += _penalty(ledger, u, community, negative, own)
    return sign * gain


@dataclass(frozen=True, kw_only=True)
class Quadratic(Objective):
    """Weight inside communities, less a penalty for the mass that they gather.

    With ``M[c]`` the summed ``mass`` of community ``c``, the quality is::

        (degree inside communities - sum(M[c] @ M[c][::-1])) / total

    One column of mass gives modularity or CPM, and two (out and in) give directed
    modularity. A graph with negative weights has their mass in ``negative_mass``,
    which is rewarded as ``mass`` is penalised.
    """

    kernels = make_kernels(_quadratic_gain)
    # Early merges that are only just worthwhile are the hardest to undo.
    head_start = 2
    additive = *Objective.additive, "negative_mass"

    negative_mass: np.ndarray | None = None

    @property
    def hostile(self) -> np.ndarray | None:
        mass = self.negative_mass
        return None if mass is None else np.flatnonzero(mass.any(axis=1))

    def amounts(self) -> tuple[list[np.ndarray], float]:
        masses = self.mass, self.negative_mass
        return [mass for mass in masses if mass is not None], self.mass.shape[1]

    def quality(self, labels: np.ndarray) -> float:
        blocks = self.merged(labels)
        penalty, *reward = ((m * m[:, ::-1]).sum() for m in blocks.amounts()[0])
        value = 2 * blocks.graph.loops.sum() - penalty + sum(reward)
        return float(value / self.total) if self.total else 0.0

    def scaled(self, factor: float) -> Self:
        mass, *negative = (each * np.sqrt(factor) for each in self.amounts()[0])
        return replace(self, mass=mass, negative_mass=next(iter(negative), None))

    def own_sweeper(
        self, labels: np.ndarray, run: Run, hubs_first: bool
    ) -> BatchedMover | None:
        if BatchedMover.serves(self):
            return BatchedMover(self, labels, run, hubs_first)
        return None


def modularity_objective(
    graph: Graph, resolution: float, parts: np.ndarray | None = None
) -> Quadratic:
    """Return modularity, which is directed or signed if the graph is.

    With ``parts``, each of them has a null model of its own.
    """
    graph = graph if parts is None else graph.within(parts)
    masses = [_null_model(layer, resolution, parts) for layer in sign_layers(graph)]
    return _quadratic(graph, *masses)


def cpm_objective(
    graph: Graph, resolution: float, parts: np.ndarray | None = None
) -> Quadratic:
    """Return the constant Potts model: each pair inside costs ``resolution``."""
    graph = graph if parts is None else graph.within(parts)
    per_pair = 2 * resolution if graph.directed else resolution
    mass = np.full((graph.n_nodes, 1), np.sqrt(per_pair))
    signed = graph.weights.min(initial=0) < 0
    return _quadratic(graph, mass, np.zeros_like(mass) if signed else None)


def density(graph: Graph) -> float:
    """Return the mean positive weight of a pair, which is to CPM as 1 to modularity."""
    n_pairs = graph.n_nodes * (graph.n_nodes - 1)
    return float(sign_layers(graph)[0].degrees.sum()) / (n_pairs or 1) or 1.0


def _quadratic(
    graph: Graph, mass: np.ndarray, negative_mass: np.ndarray | None = None
) -> Quadratic:
    sizes = graph if negative_mass is None else graph.with_weights(abs(graph.weights))
    total = float(sizes.degrees.sum()) * (2 if graph.directed else 1)
    return Quadratic(
        graph=graph.undirected(), mass=mass, total=total, negative_mass=negative_mass
    )


def _null_model(
    graph: Graph, resolution: float, parts: np.ndarray | None
) -> np.ndarray:
    degrees = [graph.degrees, graph.in_degrees] if graph.directed else [graph.degrees]
    return null_masses(degrees, parts) * np.sqrt(resolution)


OBJECTIVES = {"modularity": modularity_objective, "cpm": cpm_objective}
