"""The sums that moves keep for each community, and steps on them."""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR
from skcommunity._graph.quotient import sum_by_group
from skcommunity._multilevel.limits import PINS, SIZE
from skcommunity._multilevel.objective import Objective
from skcommunity._runtime import inline, kernel, prefetch

# The columns that follow the loads. BOUNDARY is the weight that leaves. MEMO is the
# gain's own, and is zeroed when a community changes. LINKS is the weight from the node
# in hand. The objective's amounts begin at AMOUNTS.
BOUNDARY, MEMO, LINKS, AMOUNTS = range(PINS + 1, PINS + 5)
# A gain below this share of the terms it is made of is rounding, and would cycle.
MIN_GAIN = 1e-10
_MAX_OFFERS = 32


class Ledger(NamedTuple):
    """What each of ``n`` nodes and ``2 * n`` communities holds, in the same columns."""

    labels: np.ndarray
    amounts: np.ndarray
    totals: np.ndarray
    parts: np.ndarray
    cuts: np.ndarray  # the sum of the boundaries in each part
    constant: float  # the objective's own
    min_size: float
    max_size: float
    keep_count: bool
    candidates: np.ndarray  # room for the communities that a node may join
    gains: np.ndarray  # room for what joining each of them gains


def make_ledger(objective: Objective, labels: np.ndarray, n_links: int) -> Ledger:
    """Return the state of moves that change ``labels``, each with up to ``n_links``."""
    n_nodes, limits, parts = len(labels), objective.limits, objective.parts
    columns, constant = objective.amounts()
    amounts = np.zeros((n_nodes, AMOUNTS + sum(each.shape[1] for each in columns)))
    amounts[:, :BOUNDARY] = (1, 0) if limits is None else limits.loads
    np.concatenate(columns, axis=1, out=amounts[:, AMOUNTS:])
    parts = np.zeros(n_nodes, np.int32) if parts is None else parts
    ledger = Ledger(
        labels,
        amounts,
        sum_by_group(amounts, labels, 2 * n_nodes),
        parts,
        cuts=np.zeros(parts.max() + 1),
        constant=float(constant),
        min_size=float(limits.min_size if limits else 1),
        max_size=float((limits and limits.max_size) or np.inf),
        keep_count=bool(limits and limits.n_clusters),
        candidates=np.empty(n_links + _MAX_OFFERS + 1, np.int32),
        gains=np.empty(n_links + _MAX_OFFERS + 1),
    )
    if objective.reads_boundaries:
        _add_boundaries(objective.graph.csr, ledger)
    return ledger


@kernel
def _add_boundaries(graph: CSR, ledger: Ledger) -> None:
    labels = ledger.labels
    for u in range(len(labels)):
        of_node = of_community = 0.0
        for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
            v = uint32(graph.indices[e])
            of_node += graph.weights[e] * (v != u)
            of_community += graph.weights[e] * (labels[v] != labels[u])
        ledger.amounts[u, BOUNDARY] = of_node
        ledger.totals[labels[u], BOUNDARY] += of_community
        ledger.cuts[ledger.parts[u]] += of_community


@inline
def add_links(graph: CSR, ledger: Ledger, u: int, n_listed: int) -> int:
    """Sum and list a node's links by community, and return the list's length."""
    indptr, indices, weights = graph
    labels, totals, last = ledger.labels, ledger.totals, uint64(len(indices) - 1)
    for e in range(uint64(indptr[u]), uint64(indptr[u + 1])):
        prefetch(labels, indices[min(e + uint64(32), last)])
        prefetch(totals, labels[uint32(indices[min(e + uint64(16), last)])])
        if indices[e] != u:
            community = uint32(labels[uint32(indices[e])])
            ledger.candidates[uint32(n_listed)] = community
            n_listed += int(totals[community, LINKS] == 0)
            totals[community, LINKS] += weights[e]
    return n_listed


@inline
def add_unlinked(ledger: Ledger, u: int, offered: np.ndarray, n_listed: int) -> int:
    """List an empty community, and those of up to ``_MAX_OFFERS`` ``offered`` nodes."""
    labels, totals, candidates = ledger.labels, ledger.totals, ledger.candidates
    for i in range(min(len(offered), _MAX_OFFERS)):
        candidates[n_listed] = community = labels[offered[(u + i) % len(offered)]]
        unlisted = np.float64(totals[community, LINKS]).view(uint64) == 0
        n_listed += unlisted
        totals[community, LINKS] *= 1 - 2 * unlisted  # -0.0 marks it as listed.
    candidates[n_listed] = _empty_community(totals, len(labels) + u)
    return n_listed + 1


@inline
def _empty_community(totals: np.ndarray, community: int) -> int:
    while totals[community, SIZE] > 0:
        community = (community + 1) % len(totals)
    return community


@inline
def clear_links(ledger: Ledger, n_listed: int) -> None:
    """Undo :func:`add_links`."""
    for j in range(n_listed):
        ledger.totals[uint32(ledger.candidates[j]), LINKS] = 0


@inline
def transfer(ledger: Ledger, u: int, target: int) -> None:
    """Move a node whose links are listed."""
    totals, own = ledger.totals, ledger.labels[u]
    for column in range(totals.shape[1]):
        totals[own, column] -= ledger.amounts[u, column]
        totals[target, column] += ledger.amounts[u, column]
    totals[own, BOUNDARY] += 2 * totals[own, LINKS]
    totals[target, BOUNDARY] -= 2 * totals[target, LINKS]
    ledger.cuts[ledger.parts[u]] += 2 * (totals[own, LINKS] - totals[target, LINKS])
    totals[own, MEMO] = totals[target, MEMO] = 0
    ledger.labels[u] = target


@inline
def _excess(ledger: Ledger, size: float) -> float:
    """Return how far a size lies outside the limits."""
    counts = (size > 0) | ledger.keep_count
    return max(ledger.min_size - size, size - ledger.max_size, 0.0) * counts


@inline
def may_join(ledger: Ledger, u: int, other: int, least_relief: float) -> bool:
    """Tell whether a move keeps pins and count, and brings sizes this much nearer."""
    own, size, totals = ledger.labels[u], ledger.amounts[u, SIZE], ledger.totals
    left, joined = totals[own, SIZE], totals[other, SIZE]
    relief = _excess(ledger, left) - _excess(ledger, left - size)
    relief += _excess(ledger, joined) - _excess(ledger, joined + size)
    return (
        (relief >= least_relief)
        & (totals[other, PINS] + ledger.amounts[u, PINS] <= 1)
        & ((joined > 0) | ((left > size) & (not ledger.keep_count)))
    )
