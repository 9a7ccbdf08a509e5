"""Group nodes by label, and merge each group into one node."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from skcommunity._graph.graph import Graph, row_chunks
from skcommunity._graph.kernels import CSR
from skcommunity._runtime import SERIAL, Threads, kernel, prefetch

if TYPE_CHECKING:
    from scipy import sparse

_UNMET = np.uint64(1 << 63)  # the bits of -0.0


class Groups(NamedTuple):
    """The nodes with label ``c``, ascending: ``members[indptr[c]:indptr[c + 1]]``."""

    labels: np.ndarray
    indptr: np.ndarray
    members: np.ndarray

    def chunks(self, graph: Graph) -> tuple[list[tuple[int, int]], np.ndarray]:
        """Cut the groups into runs of about equal work in ``graph``.

        Also returns the number of stored entries that precede each group.
        """
        entries = np.zeros(len(self.indptr), np.int64)
        _count_entries(graph.csr, self.labels, entries[1:])
        np.cumsum(entries, out=entries)
        return row_chunks(entries), entries


def group_nodes(labels: np.ndarray, n_groups: int | None = None) -> Groups:
    """Sort the nodes by their labels, which run from 0 and may leave gaps."""
    labels = np.require(labels, np.int32, ["C", "W"])
    if n_groups is None:
        n_groups = int(labels.max(initial=-1)) + 1
    indptr = np.zeros(n_groups + 2, np.int64)
    members = np.empty(len(labels), np.int32)
    _sort_by_label(labels, indptr, members)
    return Groups(labels, indptr[:-1], members)


def aggregate(
    graph: Graph,
    labels: np.ndarray,
    n_groups: int | None = None,
    *,
    threads: Threads = SERIAL,
    sort: bool = True,
) -> Graph:
    """Return the graph of the groups, whose inner edges become self-loops.

    Degrees add up and modularity is preserved. ``sort=False`` saves time and
    leaves each row in an arbitrary, but repeatable, order.
    """
    groups = group_nodes(labels, n_groups)
    n_groups = len(groups.indptr) - 1
    chunks, entries = groups.chunks(graph)
    indptr = np.zeros(n_groups + 1, np.int64)
    rooms = [
        min(int(entries[stop] - entries[start]), (stop - start) * n_groups) + 1
        for start, stop in chunks
    ]
    rows = _Rows(rooms)
    spare_sums: list[np.ndarray] = []

    def merge(number: int) -> None:
        try:
            sums = spare_sums.pop()
        except IndexError:
            sums = np.full(n_groups, -0.0)
        room = rows.lend()
        start, stop = chunks[number]
        out = indptr[1:], *room
        size = _merge_rows(graph.csr, graph.directed, groups, start, stop, sums, out)
        spare_sums.append(sums)
        rows.hand_in(number, room, size)

    threads.map(merge, range(len(chunks)))
    np.cumsum(indptr, out=indptr)
    indices, weights = rows.finish()
    merged = Graph(indptr, indices, weights, graph.directed)
    if sort:
        merged = merged.transposed()
    return merged.transposed() if sort and graph.directed else merged


class _Rows:
    """Entries that threads write in chunks, and that are joined in order as they come.

    A few buffers are lent over and over, since fresh memory costs as much as filling
    it. Of the arrays for the whole, only the part that is written takes up memory.
    """

    def __init__(self, rooms: list[int]) -> None:
        self._room = max(rooms, default=0)
        self._whole = _empty_entries(sum(rooms))
        self._spare: list[tuple[np.ndarray, np.ndarray]] = []
        self._waiting: dict[int, tuple[tuple[np.ndarray, np.ndarray], int]] = {}
        self._n_placed = self._size = 0
        self._lock = Lock()

    def lend(self) -> tuple[np.ndarray, np.ndarray]:
        try:
            return self._spare.pop()
        except IndexError:
            return _empty_entries(self._room)

    def hand_in(
        self, number: int, room: tuple[np.ndarray, np.ndarray], size: int
    ) -> None:
        ready = []
        with self._lock:
            self._waiting[number] = room, size
            while self._n_placed in self._waiting:
                room, size = self._waiting.pop(self._n_placed)
                ready.append((room, self._size, size))
                self._n_placed, self._size = self._n_placed + 1, self._size + size
        for room, offset, size in ready:
            for whole, part in zip(self._whole, room, strict=True):
                whole[offset : offset + size] = part[:size]
            self._spare.append(room)

    def finish(self) -> tuple[np.ndarray, np.ndarray]:
        for whole in self._whole:
            whole.resize(self._size, refcheck=False)
        return self._whole


def _empty_entries(size: int) -> tuple[np.ndarray, np.ndarray]:
    return np.empty(size, np.int32), np.empty(size)


def cut_of_blocks(blocks: Graph) -> float:
    """Return the weight between the groups that ``blocks`` aggregates."""
    sources, targets, weights = blocks.edges()
    return float(weights[sources != targets].sum())


def energy_of_blocks(blocks: Graph) -> float:
    """Return the weight between the groups less the weight inside them."""
    return cut_of_blocks(blocks) - float(blocks.loops.sum())


def links_of_blocks(blocks: Graph) -> sparse.csr_array:
    """Return the weight between undirected groups; inner edges count at both ends."""
    return blocks.to_scipy() + blocks.loop_matrix()


def group_means(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return, for each node, the mean of ``values`` over its group."""
    return (np.bincount(labels, values) / np.maximum(np.bincount(labels), 1))[labels]


def sum_by_group(values: np.ndarray, labels: np.ndarray, n_groups: int) -> np.ndarray:
    """Return the sum of each group's rows."""
    totals = np.zeros((n_groups, values.shape[1]))
    _add_rows(np.ascontiguousarray(values), labels.astype(np.int32, copy=False), totals)
    return totals


def value_by_group(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the label in ``values`` that the nodes of each group share."""
    shared = np.zeros(int(labels.max()) + 1, np.int32)
    shared[labels] = values
    return shared


def weight_inside(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Return the weight from each node to its own group."""
    rows = graph.rows()
    inside = graph.weights * (labels[rows] == labels[graph.indices])
    return np.bincount(rows, inside, graph.n_nodes)


@kernel
def _add_rows(values: np.ndarray, labels: np.ndarray, totals: np.ndarray) -> None:
    for u in range(len(labels)):
        for column in range(values.shape[1]):
            totals[np.uint32(labels[u]), column] += values[u, column]


@kernel
def _sort_by_label(labels: np.ndarray, indptr: np.ndarray, members: np.ndarray) -> None:
    for label in labels:
        indptr[label + 2] += 1
    for group in range(2, len(indptr)):
        indptr[group] += indptr[group - 1]
    for u, label in enumerate(labels):
        members[indptr[label + 1]] = u
        indptr[label + 1] += 1


@kernel
def _count_entries(graph: CSR, labels: np.ndarray, counts: np.ndarray) -> None:
    for u, label in enumerate(labels):
        counts[label] += graph.indptr[u + 1] - graph.indptr[u]


@kernel
def _merge_rows(
    graph: CSR,
    directed: bool,
    groups: Groups,
    start: int,
    stop: int,
    sums: np.ndarray,
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> int:
    """Write the lengths, indices and weights of some groups' ``rows``.

    ``sums`` is all -0.0 before and after, which tells a group not yet met from one
    whose weights have cancelled to +0.0. Returns the number of entries.
    """
    indptr, indices, weights = graph
    labels, first_member, members = groups
    lengths, merged_indices, merged_weights = rows
    last = len(members) - 1
    size = np.uint64(0)
    for group in range(start, stop):
        row_start = size
        loops = 0.0
        for i in range(first_member[group], first_member[group + 1]):
            prefetch(indptr, members[min(i + 8, last)])
            ahead = indptr[members[min(i + 4, last)]]
            prefetch(indices, ahead)
            prefetch(indices, ahead + 16)
            for offset in range(0, 32, 8):
                prefetch(weights, ahead + offset)
            u = members[i]
            for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
                v = indices[e]
                other = np.uint32(labels[np.uint32(v)])
                merged_indices[size] = other
                size += np.uint64(np.float64(sums[other]).view(np.uint64) == _UNMET)
                sums[other] += weights[e]
                if v == u:
                    loops += weights[e]
        row_stop, size = size, row_start
        for entry in range(row_start, row_stop):
            other = np.uint32(merged_indices[entry])
            weight, sums[other] = sums[other], -0.0
            if other == group and not directed:
                weight = (weight + loops) / 2  # Inner edges were met from both ends.
            merged_indices[size], merged_weights[size] = other, weight
            size += np.uint64(weight != 0)
        lengths[group] = size - row_start
    return int(size)
