"""The local moves of Louvain and Leiden, which take most of their time."""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint32, uint64

from skcommunity._graph import CSR
from skcommunity._modularity.tally_kernels import (
    FREE,
    Tally,
    lead_of,
    read_choices,
    read_labels,
    sum_by_hash,
    sum_by_label,
)
from skcommunity._modularity.tally_kernels import make_tally as make_tally
from skcommunity._multilevel.ledger import MIN_GAIN
from skcommunity._runtime import inline, kernel, prefetch

_NODE_WORK = 4  # links that cost as much as coming to a node


class MoveState(NamedTuple):
    """The state of the local moves on ``n`` nodes.

    Labels run below ``2 * n``: node ``u`` goes off alone by taking ``n + u``. With
    one column of mass, ``in_totals`` is ``out_totals`` and a node's in-mass is 0.
    """

    labels: np.ndarray
    mass: np.ndarray
    out_totals: np.ndarray
    in_totals: np.ndarray


class Sweep(NamedTuple):
    """Which nodes to visit, and what they chose.

    Nodes go in spans of ``2**span_bits`` consecutive numbers, whose rows stream
    from memory. A node sees the choices made earlier in its own span even before
    they are applied, which matters where neighbours have close numbers.
    """

    span_bits: int
    awake: np.ndarray
    choices: np.ndarray  # equal to the labels, but for moves not yet applied
    link_gains: np.ndarray  # the link weight that each choice would add


@inline
def _mass_of(mass: np.ndarray, u: int) -> tuple[float, float]:
    last = mass.shape[1] - 1
    return mass[uint32(u), 0], mass[uint32(u), uint32(last)] * last


@inline
def _penalty(
    partition: MoveState, mass: tuple[float, float], label: int | int32
) -> float:
    _, _, out_totals, in_totals = partition
    return mass[0] * in_totals[uint32(label)] + mass[1] * out_totals[uint32(label)]


@inline
def _own_penalty(partition: MoveState, mass: tuple[float, float], own: int) -> float:
    """Return a node's penalty against the rest of its community."""
    on_itself = mass[0] * (mass[0] if partition.mass.shape[1] == 1 else 2 * mass[1])
    return _penalty(partition, mass, own) - on_itself


@inline
def _move(partition: MoveState, u: int, mass: tuple[float, float], target: int) -> None:
    labels, _, out_totals, in_totals = partition
    own = uint32(labels[uint32(u)])
    labels[uint32(u)] = target
    out_totals[own] -= mass[0]
    in_totals[own] -= mass[1]
    out_totals[uint32(target)] += mass[0]
    in_totals[uint32(target)] += mass[1]


@inline
def _offer_by_label(
    partition: MoveState, tally: Tally, mass: tuple[float, float], degree: uint64
) -> float:
    """Turn the sums into offers, and return the best.

    Emptying a sum as it is read leaves its later visits no chance.
    """
    best = -np.inf
    for j in range(degree):
        label = tally.found[j]
        offer = tally.sums[uint32(label)] - _penalty(partition, mass, label)
        tally.sums[uint32(label)], tally.offers[j] = 0, offer
        best = offer if offer > best else best
    return best


@inline
def _offer_by_hash(
    partition: MoveState, tally: Tally, mass: tuple[float, float], degree: uint64
) -> float:
    best = -np.inf
    for j in range(degree):
        slot = tally.slots[j]
        offer = tally.sums[slot] - _penalty(partition, mass, tally.found[j])
        tally.keys[slot], tally.sums[slot], tally.offers[j] = FREE, 0, offer
        best = offer if offer > best else best
    return best


@kernel
def choose_moves(
    graph: CSR,
    partition: MoveState,
    sweep: Sweep,
    spans: np.ndarray,
    tally: Tally,
    at_once: bool,
) -> float:
    """Choose the best community for each awake node of ``spans``.

    With ``at_once`` each moves right away, and the gain is returned. Otherwise
    only the spans' own choices are written, so threads can share the rest.
    """
    indptr, indices, weights = graph
    span_bits, awake, choices, link_gains = sweep
    labels, _, _, in_totals = partition
    _, sums, found, _, offers, min_direct_degree = tally
    total_gain = 0.0
    for i in range(len(spans)):
        prefetch(indptr, spans[min(i + 2, len(spans) - 1)] << span_bits)
        next_row = indptr[spans[min(i + 1, len(spans) - 1)] << span_bits]
        for offset in range(0, 64, 16):
            prefetch(indices, next_row + offset)

        first = spans[i] << span_bits
        for u in range(first, min(first + (1 << span_bits), len(labels))):
            if not awake[uint32(u)]:
                continue
            own, start = labels[uint32(u)], uint64(indptr[uint32(u)])
            degree = uint64(indptr[uint32(u + 1)]) - start
            row = start, degree
            n_own, nearest = read_labels(indices, row, labels, found, own, first)
            n_joined, loop = 0, 0.0
            if nearest <= u - first:
                n_joined, loop = read_choices(graph, choices, found, own, first, u)

            mass = _mass_of(partition.mass, u)
            own_penalty = _own_penalty(partition, mass, own)
            if 2 * (n_own + n_joined) > degree:
                lead = lead_of(weights, row, found, own, n_own + n_joined)
                if lead - loop >= own_penalty:
                    continue  # No community could win, even with all other links.

            if np.int64(degree) >= min_direct_degree:
                inside = sum_by_label(weights, row, found, sums, own)
                best = _offer_by_label(partition, tally, mass, degree)
            else:
                inside = sum_by_hash(weights, row, tally, own, in_totals)
                best = _offer_by_hash(partition, tally, mass, degree)
            target = own
            worth = staying = inside - loop - own_penalty
            terms = abs(max(best, staying)) + inside + _penalty(partition, mass, own)
            margin = MIN_GAIN * terms
            if best > staying + 2 * margin:
                j = 0
                while offers[j] < best - margin:
                    j += 1
                target, worth = found[j], offers[j]
            if worth < -margin:
                alone = int32(len(labels) + u)
                if -_penalty(partition, mass, alone) > worth + margin:
                    target, worth = alone, -_penalty(partition, mass, alone)
            if target != own:
                links = worth + _penalty(partition, mass, target) - inside + loop
                choices[uint32(u)], link_gains[uint32(u)] = target, links
                if at_once:
                    _move(partition, u, mass, target)
                    total_gain += worth - staying
    return total_gain


@kernel
def apply_moves(
    partition: MoveState, sweep: Sweep, spans: np.ndarray
) -> tuple[float, int]:
    """Make, in order, the chosen moves that still gain.

    Returns the gain, and how many more moves were made than refused.
    """
    labels = partition.labels
    span_bits, _, choices, link_gains = sweep
    movers = np.empty((len(spans) << span_bits) + 1, np.uint32)
    n_movers = 0
    for span in spans:
        for u in range(span << span_bits, min((span + 1) << span_bits, len(labels))):
            movers[uint32(n_movers)] = u
            n_movers += labels[uint32(u)] != choices[uint32(u)]
    total_gain, n_made = 0.0, 0
    for i in range(n_movers):
        ahead = movers[min(i + 16, n_movers - 1)]
        prefetch(partition.in_totals, labels[ahead])
        prefetch(partition.in_totals, choices[ahead])
        u = movers[i]
        mass = _mass_of(partition.mass, u)
        penalty = _penalty(partition, mass, choices[u])
        gain = link_gains[u] - penalty + _own_penalty(partition, mass, labels[u])
        if gain > MIN_GAIN * penalty:
            _move(partition, u, mass, choices[u])
            total_gain, n_made = total_gain + gain, n_made + 1
        choices[u] = labels[u]
    return total_gain, 2 * n_made - n_movers


@kernel
def drop_stale_choices(
    partition: MoveState, sweep: Sweep, spans: np.ndarray, leaving: np.ndarray
) -> None:
    """Keep nodes out of a community that most of its mass leaves before their turn.

    Their links have probably left too. On Dask hubs share a round, and would otherwise
    trade places sweep after sweep. ``leaving`` starts as a zero for each label.
    """
    labels, mass, totals, _ = partition
    span_bits, _, choices, _ = sweep
    for span in spans:
        for u in range(span << span_bits, min((span + 1) << span_bits, len(labels))):
            if choices[u] != labels[u]:
                if 2 * leaving[choices[u]] > totals[choices[u]]:
                    choices[u] = labels[u]
                else:
                    leaving[labels[u]] += mass[u, 0]


@kernel
def wake_neighbours(
    graph: CSR, labels: np.ndarray, moved: np.ndarray, awake: np.ndarray
) -> None:
    """Mark the neighbours of ``moved`` nodes that are in another community."""
    indptr, indices, _ = graph
    for u in range(len(moved)):
        if moved[u]:
            for e in range(uint64(indptr[u]), uint64(indptr[u + 1])):
                v = uint32(indices[e])
                awake[v] |= labels[v] != labels[u]


@kernel
def count_work(graph: CSR, marked: np.ndarray, span_bits: int, work: np.ndarray) -> int:
    """Return the cost in links of visiting the ``marked`` nodes; write it by span."""
    indptr, total = graph.indptr, 0
    for span in range(len(work)):
        before, stop = total, min((span + 1) << span_bits, len(marked))
        for u in range(uint64(span << span_bits), uint64(stop)):
            total += (indptr[u + uint64(1)] - indptr[u] + _NODE_WORK) * marked[u]
        work[span] = total - before
    return total
