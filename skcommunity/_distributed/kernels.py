"""The kernels that only fits on Dask need; they compile without it."""

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR, Graph
from skcommunity._multilevel.hierarchy import singletons
from skcommunity._multilevel.level_kernels import find_root
from skcommunity._runtime import inline, kernel, mix_bits, prefetch

_AHEAD = 16  # ids, whose slots are fetched while others are worked on


def unpacked(array: np.ndarray) -> np.ndarray:
    """Return an array from the network as one that needs no kernels of its own."""
    return np.require(array, None, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"])


@inline
def _home(key: int, n_slots: int) -> uint64:
    return (mix_bits(uint64(key)) >> uint64(32)) * uint64(n_slots) >> uint64(32)


@inline
def _after(slot: uint64, n_slots: int) -> uint64:
    return slot + uint64(1) if slot < uint64(n_slots - 1) else uint64(0)


@kernel
def fill_slots(ids: np.ndarray, slots: np.ndarray) -> None:
    """Write the positions of distinct ``ids`` in a hash table that starts as -1."""
    for i in range(len(ids)):
        prefetch(slots, _home(ids[min(i + _AHEAD, len(ids) - 1)], len(slots)))
        slot = _home(ids[i], len(slots))
        while slots[slot] >= 0:
            slot = _after(slot, len(slots))
        slots[slot] = i


@kernel
def search_slots(
    ids: np.ndarray, slots: np.ndarray, wanted: np.ndarray, positions: np.ndarray
) -> None:
    """Write the position of each of ``wanted`` in ``ids``, or -1."""
    last = len(wanted) - 1
    for i in range(len(wanted)):
        prefetch(slots, _home(wanted[min(i + 2 * _AHEAD, last)], len(slots)))
        prefetch(ids, slots[_home(wanted[min(i + _AHEAD, last)], len(slots))])
        slot = _home(wanted[i], len(slots))
        while slots[slot] >= 0 and ids[uint32(slots[slot])] != wanted[i]:
            slot = _after(slot, len(slots))
        positions[i] = slots[slot]


@kernel
def heaviest_links_out(
    rows: CSR,
    nodes: np.ndarray,
    pieces: np.ndarray,
    groups: np.ndarray,
    found: np.ndarray,
) -> None:
    """Find for each row a neighbour in another piece of the same group, or -1."""
    indptr, indices, weights = rows
    for row, u in enumerate(nodes):
        own = uint32(pieces[u])
        heaviest, found[row] = 0.0, -1
        for e in range(uint64(indptr[row]), uint64(indptr[row + 1])):
            if weights[e] > heaviest:
                other = uint32(pieces[uint32(indices[e])])
                if other != own and groups[other] == groups[own]:
                    heaviest, found[row] = weights[e], indices[e]


@kernel
def join_ends(
    pieces: np.ndarray, sources: np.ndarray, targets: np.ndarray, parent: np.ndarray
) -> None:
    """Join the pieces at the ends of some links, leaving each pointing to its root."""
    for i in range(len(sources)):
        one = find_root(parent, pieces[uint32(sources[i])])
        other = find_root(parent, pieces[uint32(targets[i])])
        parent[uint32(max(one, other))] = min(one, other)
    for piece in range(len(parent)):
        parent[piece] = parent[uint32(parent[piece])]  # Lower ones are done.


def call_each() -> None:
    """Call each kernel on a lone node, with the types of a fit."""
    labels = singletons(1)
    lone = Graph(np.zeros(2, np.int64), np.empty(0, np.int32))
    heaviest_links_out(lone.csr, labels, labels, labels, labels.copy())
    join_ends(labels, labels, labels, labels)
    ids, slots = np.zeros(1, np.int64), np.full(2, -1, np.int32)
    fill_slots(ids, slots)
    search_slots(ids, slots, ids, labels)
