"""The sweeps of any objective: moves that gain, and random ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR
from skcommunity._multilevel.ledger import (
    LINKS,
    MIN_GAIN,
    Ledger,
    add_links,
    add_unlinked,
    clear_links,
    may_join,
    transfer,
)
from skcommunity._multilevel.merge_kernels import make_merger
from skcommunity._multilevel.order import gumbel
from skcommunity._runtime import inline, kernel, mix_bits

_SAFE_LEAD = 5  # temperatures, beyond which a node seldom moves
_REST = 16  # sweeps after which even a safe node looks again, as the totals drift


class Visit(NamedTuple):
    """How to treat the awake nodes.

    ``gains`` holds what each must gain to move. An ``urgent`` move must instead bring
    the sizes nearer to their limits; with ``act`` off, it only writes its gain.
    """

    awake: np.ndarray
    gains: np.ndarray
    offered: np.ndarray
    urgent: bool
    act: bool


class Kernels(NamedTuple):
    """The engine's kernels, with one objective's gain compiled in."""

    move: Callable[..., float]
    shake: Callable[..., int]
    merge_lightest: Callable[..., int]


def make_kernels(gain: Callable[[Ledger, int, Any, int, float], float]) -> Kernels:
    """Return the kernels for an inline ``gain(ledger, u, community, sign, cut)``.

    That is what the objective gains if the node ``u`` joins a community (``sign`` is
    1) or leaves it (-1), where ``cut`` is the sum of the boundaries before that step.
    """

    @inline
    def price_moves(ledger: Ledger, u: int, n_listed: int) -> float:
        """Write the gain of each listed move; return the size of its terms."""
        own, cut = uint32(ledger.labels[u]), ledger.cuts[ledger.parts[u]]
        leaving, inside = gain(ledger, u, own, -1, cut), ledger.totals[own, LINKS]
        for j in range(n_listed):
            other = uint32(ledger.candidates[j])
            worth = leaving + gain(ledger, u, other, 1, cut + 2 * inside)
            ledger.gains[j] = -np.inf if other == own else worth
        return abs(leaving) + abs(inside)

    def move(graph: CSR, ledger: Ledger, visit: Visit, nodes: np.ndarray) -> float:
        """Move each awake one of ``nodes`` to the best community that it may join.

        Returns the gain. Nodes fall asleep, and a move wakes the neighbours.
        """
        labels, total_gain = ledger.labels, 0.0
        awake, gains, offered, urgent, act = visit
        for u in nodes:
            if not awake[u]:
                continue
            awake[u] = False
            n_listed = add_unlinked(ledger, u, offered, add_links(graph, ledger, u, 0))
            terms = price_moves(ledger, u, n_listed)
            target, best = -1, -np.inf if urgent else gains[u]
            for j in range(n_listed):
                worth, other = ledger.gains[j], ledger.candidates[j]
                better = worth > best + MIN_GAIN * (terms + abs(worth))
                if better and may_join(ledger, u, other, 1.0 if urgent else 0.0):
                    target, best = other, worth
            if not act:
                gains[u] = best
            elif target >= 0:
                transfer(ledger, u, target)
                total_gain += best
                for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
                    v = uint32(graph.indices[e])
                    awake[v] |= (labels[v] != target) | (graph.weights[e] < 0)
            clear_links(ledger, n_listed)
        return total_gain

    def shake(
        graph: CSR,
        ledger: Ledger,
        offered: np.ndarray,
        heats: np.ndarray,
        leads: np.ndarray,
        seed: int,
    ) -> int:
        """Sweep once for each of ``heats``, with moves that favour gain but may lose.

        ``leads`` estimates by how much each node prefers its community, so that most
        can be passed over. Returns the number of entries read.
        """
        indptr, indices, weights = graph
        labels, n_read = ledger.labels, 0
        for sweep in range(len(heats)):
            heat = heats[sweep]
            for u in range(len(labels)):
                if leads[u] > _SAFE_LEAD * heat and (sweep + u) % _REST:
                    continue
                draw = np.int64(mix_bits(seed + n_read) >> uint64(2))
                n_listed = add_unlinked(
                    ledger, u, offered, add_links(graph, ledger, u, 0)
                )
                price_moves(ledger, u, n_listed)
                target, leads[u] = _draw_target(ledger, u, n_listed, heat, draw)
                n_read += indptr[u + 1] - indptr[u] + 1
                if target >= 0:
                    transfer(ledger, u, target)
                    for e in range(uint64(indptr[u]), uint64(indptr[u + 1])):
                        v = uint32(indices[e])
                        harm = weights[e] * (labels[v] != target)
                        leads[v] -= 2 * max(harm, -weights[e])
                clear_links(ledger, n_listed)
        return n_read

    functions: tuple[Any, ...] = move, shake, make_merger(gain)
    for function in functions:
        # The cache and the linker tell kernels apart by their names.
        function.__module__ = gain.__module__
        function.__qualname__ = f"{gain.__name__}.{function.__name__}"
    return Kernels(*map(kernel, functions))


@inline
def _draw_target(
    ledger: Ledger, u: int, n_listed: int, heat: float, draw: np.int64
) -> tuple[int, float]:
    """Draw a candidate, or -1 to stay; return it and its lead over the next best."""
    target, best, chosen, rival = -1, heat * gumbel(draw), 0.0, -np.inf
    for j in range(n_listed):
        worth, other = ledger.gains[j], ledger.candidates[j]
        noisy = worth + heat * gumbel(draw + 1 + j)
        if noisy > best and may_join(ledger, u, other, 0.0):
            target, best, chosen, worth = other, noisy, worth, chosen
        rival = max(rival, worth)
    return target, chosen - rival
