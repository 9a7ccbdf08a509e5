"""The two-level map equation, as an objective for the engine."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import uint32, uint64

from skcommunity._flow.walk import flow_of
from skcommunity._graph import Graph
from skcommunity._multilevel.ledger import AMOUNTS, BOUNDARY, LINKS, MEMO, Ledger
from skcommunity._multilevel.objective import Objective, null_masses
from skcommunity._multilevel.sweep_kernels import make_kernels
from skcommunity._runtime import inline

_VISITS, _SURPLUS = AMOUNTS, AMOUNTS + 1

# The logarithm takes most of a fit. This one needs no call, and is as exact as C's.
_CELL_BITS, _FRACTION_BITS = 9, 52
_CENTRES = 1 + (np.arange(1 << _CELL_BITS) + 0.5) / (1 << _CELL_BITS)
_INVERSES, _LOGS = 1 / _CENTRES, np.array([math.log(centre) for centre in _CENTRES])
_FRACTION, _ONE = uint64((1 << _FRACTION_BITS) - 1), uint64(1023 << _FRACTION_BITS)
_LOG_2 = math.log(2)


@inline
def _xlogx(x: float) -> float:
    bits = np.float64(abs(x)).view(uint64)  # Rounding may leave a flow below 0.
    exponent = np.int64(bits >> uint64(_FRACTION_BITS)) - 1023
    cell = (bits & _FRACTION) >> uint64(_FRACTION_BITS - _CELL_BITS)
    r = uint64(bits & _FRACTION | _ONE).view(np.float64) * _INVERSES[cell] - 1
    rest = r + r * r * (r * (1 / 3) - 0.5 - r * r * 0.25)
    return x * (exponent * _LOG_2 + _LOGS[cell] + rest)


@inline
def _code(boundary: float, visits: float, surplus: float) -> float:
    """Return a community's own terms of the code length."""
    leaving = _xlogx(boundary + surplus)
    entering = _xlogx(boundary - surplus) if surplus else leaving
    return _xlogx(boundary + surplus + visits) - leaving - entering


@inline
def _map_gain(
    ledger: Ledger, u: int, community: uint32, sign: int, cut: float
) -> float:
    """Return the fall in code length, times the ledger's constant."""
    amounts, totals, node = ledger.amounts, ledger.totals, uint32(u)
    boundary, visits = totals[community, BOUNDARY], totals[community, _VISITS]
    surplus, links = totals[community, _SURPLUS], 2 * totals[community, LINKS]
    if totals[community, MEMO] == 0:
        totals[community, MEMO] = _code(boundary, visits, surplus)
    after = _code(
        boundary + sign * (amounts[node, BOUNDARY] - links),
        visits + sign * amounts[node, _VISITS],
        surplus + sign * amounts[node, _SURPLUS],
    )
    index = _xlogx(cut) - _xlogx(cut - sign * links)
    return (totals[community, MEMO] - after + index) * ledger.constant


@dataclass(frozen=True, kw_only=True)
class MapObjective(Objective):
    """The share of a walk's description that communities save.

    ``flow`` has each node's visits and surplus. In nats and times ``total``, the code
    of a single community is ``plain_code`` long, and ``node_code`` is the term that
    no partition changes.
    """

    kernels = make_kernels(_map_gain)
    reads_boundaries = True
    additive = *Objective.additive, "flow"

    flow: np.ndarray
    node_code: float
    plain_code: float

    def amounts(self) -> tuple[list[np.ndarray], float]:
        return [self.flow], self.total / 2 / (self.plain_code or 1)

    def quality(self, labels: np.ndarray) -> float:
        code = self.codes(labels).sum() + self.node_code
        return float((self.plain_code - code) / (self.plain_code or 1))

    def scaled(self, factor: float) -> Self:
        """Return the objective for a walk that is ``factor`` times as slow."""
        return replace(self, flow=self.flow * (factor, 1))

    def codelength(self, labels: np.ndarray) -> float:
        """Return the bits that a step of the walk takes to describe."""
        code = max(self.codes(labels).sum() + self.node_code, 0)
        return float(code / np.log(2) / (self.total or 1))

    def codes(self, labels: np.ndarray) -> np.ndarray:
        """Return the length of each part's code, but for ``node_code``."""
        blocks = self.merged(labels)
        (visits, surplus), boundary = (
            blocks.flow.T,
            blocks.graph.without_loops().degrees,
        )
        leaving, entering = boundary + surplus, boundary - surplus
        own = _xlogxs(leaving + visits) - _xlogxs(leaving) - _xlogxs(entering)
        parts = np.zeros(len(own), int) if blocks.parts is None else blocks.parts
        return _xlogxs(np.bincount(parts, boundary)) + np.bincount(parts, own)


def map_objective(graph: Graph, parts: np.ndarray | None = None) -> MapObjective:
    """Return the map equation of a graph, or of each of its ``parts`` alone."""
    if parts is not None:
        graph, parts = graph.within(parts), parts.astype(np.int32)
    links, visits, surplus = flow_of(graph)
    totals = np.array([visits.sum()]) if parts is None else np.bincount(parts, visits)
    node_code = -float(_xlogxs(visits).sum())
    return MapObjective(
        graph=links,
        mass=null_masses([links.degrees], parts),
        total=float(totals.sum()),
        parts=parts,
        flow=np.column_stack([visits, surplus]),
        node_code=node_code,
        plain_code=max(float(_xlogxs(totals).sum()) + node_code, 0),
    )


def _xlogxs(values: np.ndarray) -> np.ndarray:
    return values * np.log(np.where(values > 0, values, 1))
