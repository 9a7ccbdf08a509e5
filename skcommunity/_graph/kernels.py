"""Compiled passes that check and rearrange compressed sparse rows."""

from typing import NamedTuple

import numpy as np

from skcommunity._runtime import fix_types, kernel, mix_bits


class CSR(NamedTuple):
    """A graph as kernels take it.

    Node ``u`` links to ``indices[e]`` with ``weights[e]``, for ``e`` from
    ``indptr[u]`` up to ``indptr[u + 1]``. Where all weights are equal,
    ``weights`` is one number repeated with stride 0, and takes no memory.
    """

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


fix_types(CSR, (np.int64, "C"), (np.int32, "C"), (np.float64, "A"))


@kernel
def scan_rows(graph: CSR, start: int, stop: int) -> tuple[int, int, int]:
    """Count some rows' entries out of order and loops, and hash their asymmetry.

    An entry adds its hash above the diagonal and subtracts it below, so a
    symmetric matrix sums to 0 modulo 2**64 without a single random access.
    """
    indptr, indices, weights = graph
    weighted = weights.strides[0] != 0
    n_unordered = n_loops = 0
    fingerprint = np.uint64(0)
    for u in range(start, stop):
        previous = -1
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            v = indices[e]
            n_unordered += v <= previous
            n_loops += v == u
            previous = v
            bits = mix_bits(min(u, v) << 32 | max(u, v))
            if weighted:
                bits = mix_bits(bits ^ np.float64(weights[e]).view(np.uint64))
            fingerprint += bits * np.uint64(int(u < v) - int(u > v))
    return n_unordered, n_loops, int(np.int64(fingerprint))


@kernel
def hash_rows(graph: CSR, start: int, stop: int, ids: np.ndarray) -> int:
    """Return the sum of a hash of each entry's weight and the ``ids`` of its ends."""
    total = np.uint64(0)
    for u in range(start, stop):
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            ends = np.uint64(np.int64(ids[u]) << 32 | ids[np.uint32(graph.indices[e])])
            weight = np.float64(graph.weights[e]).view(np.uint64)
            total += mix_bits(ends) * (mix_bits(weight) | np.uint64(1))
    return int(np.int64(total))


@kernel
def sum_rows(graph: CSR, start: int, stop: int, sums: np.ndarray) -> None:
    """Write the total weight of some rows."""
    for u in range(start, stop):
        total = 0.0
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            total += graph.weights[e]
        sums[u] = total


@kernel
def find_loops(graph: CSR, start: int, stop: int, loops: np.ndarray) -> None:
    """Write the diagonal entry of those rows that have one."""
    for u in range(start, stop):
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            if graph.indices[e] == u:
                loops[u] = graph.weights[e]


@kernel
def scatter_transposed(
    graph: CSR,
    start: int,
    stop: int,
    cursor: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Write some rows as columns, each at its ``cursor``; ``weights`` may be empty."""
    for u in range(start, stop):
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[e]
            indices[cursor[v]] = u
            if len(weights):
                weights[cursor[v]] = graph.weights[e]
            cursor[v] += 1


@kernel
def count_values(values: np.ndarray, counts: np.ndarray) -> None:
    """Add to ``counts`` as ``numpy.bincount`` would, without its 64-bit copy."""
    for value in values:
        counts[value] += 1


@kernel
def induce(
    graph: CSR,
    nodes: np.ndarray,
    position: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Write the links of ``nodes`` to those with a ``position`` of 0 or more."""
    size = 0
    for row, u in enumerate(nodes):
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            # Written before it is known to be wanted: a branch here mispredicts.
            indices[size] = position[graph.indices[e]]
            if len(weights):
                weights[size] = graph.weights[e]
            size += indices[size] >= 0
        indptr[row + 1] = size
