"""The immutable graph in compressed sparse rows."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from skcommunity._graph import kernels
from skcommunity._graph.kernels import CSR
from skcommunity._runtime import SERIAL, Threads

if TYPE_CHECKING:
    from scipy import sparse

# Entries in one kernel call: enough to hide the call, few enough to share
# among threads and to come back to Python for Ctrl-C.
_CHUNK_ENTRIES = 1 << 18
_PIECE = 1 << 17  # Numbers that stay in the cache between two passes.


class Graph:
    """A weighted graph on the nodes ``0..n-1``, which never changes.

    Rows are sorted and hold no repeated or zero entries, so that equal graphs
    are equal arrays whichever container they came in. An undirected edge
    stands in both rows and a self-loop once. The constructor trusts its
    arguments; ``from_csr`` and ``from_edges`` check them.

    Attributes
    ----------
    indptr : ndarray of int64
    indices : ndarray of int32
    weights : ndarray of float64
        See :class:`CSR`. The constructor also takes one number for all.
    directed : bool
    names : ndarray or None
        What the user calls each node, if not its number.
    """

    def __init__(
        self,
        indptr: np.ndarray,
        indices: np.ndarray,
        weights: np.ndarray | float = 1.0,
        directed: bool = False,
        names: np.ndarray | None = None,
    ) -> None:
        self.indptr = _read_only(indptr, np.int64)
        self.indices = _read_only(indices, np.int32)
        if not isinstance(weights, np.ndarray):
            weights = np.broadcast_to(float(weights), self.indices.shape)
        self.weights: np.ndarray = (
            _read_only(weights, np.float64) if weights.strides[0] else weights
        )
        self.directed = directed
        self.names = names
        self.csr = CSR(self.indptr, self.indices, self.weights)

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = self.indptr, self.indices, self._weights_at(slice(None))
        return type(self), (*arrays, self.directed, self.names)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<{kind} graph with {self.n_nodes} nodes and {self.n_edges} edges>"

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.indptr) - 1

    @property
    def n_edges(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        if self.directed:
            return len(self.indices)
        return (len(self.indices) + int(np.count_nonzero(self.loops))) // 2

    @property
    def nodes(self) -> np.ndarray:
        """What the user calls each node."""
        return np.arange(self.n_nodes) if self.names is None else self.names

    @property
    def weighted(self) -> bool:
        """Whether each entry stores a weight of its own."""
        return len(self.weights) > 0 and self.weights.strides[0] != 0

    @cached_property
    def loops(self) -> np.ndarray:
        """The weight of each node's self-loop."""
        return self._by_row(kernels.find_loops)

    @cached_property
    def degrees(self) -> np.ndarray:
        """Weighted (out-)degrees; an undirected loop counts twice, as in networkx."""
        if self.weighted:
            sums = self._by_row(kernels.sum_rows)
        else:
            sums = np.diff(self.indptr) * self.mean_weight
        return sums if self.directed else np.add(sums, self.loops, out=sums)

    @cached_property
    def in_degrees(self) -> np.ndarray:
        """Weighted in-degrees, which are ``degrees`` if the graph is undirected."""
        if not self.directed:
            return self.degrees
        return np.bincount(self.indices, self.weights, self.n_nodes).astype(float)

    @cached_property
    def mean_weight(self) -> float:
        """The mean weight of a stored entry, or 1 if there is none."""
        if len(self.weights) == 0:
            return 1.0
        return float(self.weights.mean() if self.weighted else self.weights[0])

    @cached_property
    def max_row_length(self) -> int:
        """The most entries in one row."""
        return int((self.indptr[1:] - self.indptr[:-1]).max(initial=0))

    def fingerprint(self, ids: np.ndarray, threads: Threads = SERIAL) -> int:
        """Return a hash of the weighted links between the nodes' int32 ``ids``."""
        hashes = threads.map(
            lambda rows: kernels.hash_rows(self.csr, *rows, ids),
            row_chunks(self.indptr),
        )
        return sum(hashes) % 2**64

    def rows(self) -> np.ndarray:
        """Return the row of each stored entry."""
        return np.repeat(np.arange(self.n_nodes, dtype=np.int32), np.diff(self.indptr))

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the sources, targets and weights, with each edge once."""
        rows = self.rows()
        once = slice(None) if self.directed else rows <= self.indices
        return rows[once], self.indices[once], self.weights[once]

    def to_scipy(self, *, copy: bool = False) -> sparse.csr_array:
        """Return the adjacency matrix, which without ``copy`` may be read-only."""
        from scipy import sparse  # Loading it would slow the networkx backend.

        fits_int32 = len(self.indices) <= np.iinfo(np.int32).max
        indptr = self.indptr.astype(np.int32 if fits_int32 else np.int64)
        weights = self.weights if self.weighted else self.weights.copy()
        shape = self.n_nodes, self.n_nodes
        return sparse.csr_array((weights, self.indices, indptr), shape, copy=copy)

    def loop_matrix(self) -> sparse.csr_array:
        """Return the diagonal of the adjacency matrix, as a matrix."""
        nodes = np.arange(self.n_nodes + 1)
        return Graph(nodes, nodes[:-1], self.loops).to_scipy()

    def with_weights(self, weights: np.ndarray | float) -> Graph:
        """Return the same links with other weights."""
        return Graph(self.indptr, self.indices, weights, self.directed, self.names)

    def transposed(self) -> Graph:
        """Return the graph with its arcs reversed; this also sorts the rows."""
        indptr = np.zeros(self.n_nodes + 1, np.int64)
        kernels.count_values(self.indices, indptr[1:])
        np.cumsum(indptr, out=indptr)
        cursor = indptr.copy()
        indices, weights = self.empty_entries(len(self.indices))
        for start, stop in row_chunks(self.indptr):
            kernels.scatter_transposed(self.csr, start, stop, cursor, indices, weights)
        return self.with_entries(indptr, indices, weights, self.names)

    def undirected(self) -> Graph:
        """Return the graph with the two directions of each link added."""
        if not self.directed:
            return self
        matrix = self.to_scipy()
        # An undirected loop counts twice already.
        both = matrix + matrix.T - self.loop_matrix()
        both.sort_indices()
        return Graph(both.indptr, both.indices, compact(both.data), False, self.names)

    def without_loops(self) -> Graph:
        """Return the graph without its self-loops."""
        if not self.loops.any():
            return self
        return self.only(self.indices != self.rows())

    def within(self, labels: np.ndarray) -> Graph:
        """Return the graph without the links between different labels."""
        own = labels.repeat(np.diff(self.indptr))
        return self.only(own == labels.take(self.indices))

    def positive(self) -> Graph:
        """Return a signed graph's links of positive weight."""
        return self.only(self.weights > 0)

    def negative(self) -> Graph:
        """Return a signed graph's links of negative weight, with the sign removed."""
        return self.with_weights(-self._weights_at(slice(None))).positive()

    def rescaled(self) -> Graph:
        """Return the graph with weights of mean 1, whatever their unit was."""
        if not self.weighted:
            return self if self.mean_weight == 1 else self.with_weights(1.0)
        # The floor keeps a weight from becoming a zero, which kernels never expect.
        ratios = np.maximum(self.weights / self.mean_weight, 1e-100)
        # Keeping 30 bits erases the rounding that a change of unit leaves behind.
        fraction, exponent = np.frexp(ratios)
        return self.with_weights(np.ldexp(np.rint(fraction * 2**30), exponent - 30))

    def normalized(self) -> Graph:
        """Return what block models describe: no direction, no loops, mean weight 1."""
        return self.undirected().without_loops().rescaled()

    def subgraph(self, nodes: np.ndarray) -> Graph:
        """Return the unnamed graph induced by ascending, distinct node numbers."""
        nodes = np.array(nodes, np.int32)
        position = np.full(self.n_nodes, -1, np.int32)
        position[nodes] = np.arange(len(nodes), dtype=np.int32)
        capacity = int((self.indptr[nodes + 1] - self.indptr[nodes]).sum())
        indptr = np.zeros(len(nodes) + 1, np.int64)
        indices, weights = self.empty_entries(capacity)
        kernels.induce(self.csr, nodes, position, indptr, indices, weights)
        size = indptr[-1]
        return self.with_entries(indptr, indices[:size].copy(), weights[:size].copy())

    def empty_entries(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Return room for ``size`` indices, and for weights if they differ."""
        return np.empty(size, np.int32), np.empty(size if self.weighted else 0)

    def with_entries(
        self,
        indptr: np.ndarray,
        indices: np.ndarray,
        weights: np.ndarray,
        names: np.ndarray | None = None,
    ) -> Graph:
        """Return a graph like this one from filled :meth:`empty_entries`."""
        values = weights if self.weighted else self.mean_weight
        return Graph(indptr, indices, values, self.directed, names)

    def only(self, keep: np.ndarray) -> Graph:
        """Return the graph with the entries that a mask selects."""
        indptr = self.indptr - np.searchsorted(np.flatnonzero(~keep), self.indptr)
        weights = compact(self._weights_at(keep))
        return Graph(indptr, self.indices[keep], weights, self.directed, self.names)

    def _by_row(self, fill: Callable[[CSR, int, int, np.ndarray], None]) -> np.ndarray:
        values = np.zeros(self.n_nodes)
        for start, stop in row_chunks(self.indptr):
            fill(self.csr, start, stop, values)
        return values

    def _weights_at(self, entries: np.ndarray | slice) -> np.ndarray | float:
        return self.weights[entries] if self.weighted else self.mean_weight


def row_chunks(indptr: np.ndarray) -> list[tuple[int, int]]:
    """Cut the rows into runs of about equal work, whatever the thread count."""
    n_rows, n_entries = len(indptr) - 1, int(indptr[-1])
    if n_entries <= _CHUNK_ENTRIES:
        return [(0, n_rows)]
    cuts = np.searchsorted(indptr, range(_CHUNK_ENTRIES, n_entries, _CHUNK_ENTRIES))
    return list(pairwise(sorted({0, *cuts.tolist(), n_rows})))


def extremes(values: np.ndarray, threads: Threads = SERIAL) -> tuple[Any, Any]:
    """Return the least and greatest of some values, reading memory only once."""
    pieces = threads.map(
        lambda piece: (piece.min(), piece.max()),
        (values[i : i + _PIECE] for i in range(0, len(values), _PIECE)),
    )
    return pieces[0] if len(pieces) == 1 else (np.min(pieces), np.max(pieces))


def compact(weights: np.ndarray | float) -> np.ndarray | float:
    """Return one number in place of weights that are all equal."""
    if not isinstance(weights, np.ndarray):
        return weights
    if len(weights) == 0:
        return 1.0
    lowest, highest = extremes(weights)
    return float(lowest) if lowest == highest else weights


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    contiguous: np.ndarray = np.ascontiguousarray(array, dtype)
    view = contiguous.view() if contiguous.flags.aligned else contiguous.copy()
    view.flags.writeable = False
    return view
