"""Pair the communities of two labellings so that they share the most nodes.

scipy's sparse solver passes over every column for each row, which takes minutes
with 100,000 communities. This search touches only what competes for a row.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from skcommunity._graph.graph import Graph, row_chunks
from skcommunity._graph.kernels import CSR
from skcommunity._runtime import inline, kernel


class _Matching(NamedTuple):
    """Partners, or -1, and the prices that prove them best.

    No entry exceeds the prices of its row and column together, a pair's entry
    equals them, and whatever has no partner costs nothing.
    """

    column_of: np.ndarray
    row_of: np.ndarray
    row_prices: np.ndarray
    column_prices: np.ndarray


class Overlaps(NamedTuple):
    """Pairs of a label from each of two labellings, and the nodes that they share."""

    first: np.ndarray
    second: np.ndarray
    counts: np.ndarray

    def take(self, chosen: np.ndarray) -> "Overlaps":
        """Return the pairs that a mask or an array of positions picks."""
        return Overlaps(*(column[chosen] for column in self))


def overlaps(first: np.ndarray, second: np.ndarray) -> Overlaps:
    """Return the sorted pairs that share a node; a label of -1 does not count."""
    known = (first >= 0) & (second >= 0)
    keys = first[known].astype(np.int64) << 32 | second[known]
    keys, counts = np.unique(keys, return_counts=True)
    return Overlaps(keys >> 32, keys & 0xFFFFFFFF, counts)


def match_labels(labels: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Return the partner in ``reference`` of each label, or -1 if it has none.

    Both number communities from 0; nodes that are -1 in ``reference`` do not count.
    """
    return match_overlaps(overlaps(labels, reference), int(labels.max(initial=-1)) + 1)


def match_overlaps(pairs: Overlaps, n_rows: int) -> np.ndarray:
    """Return the partner of each of ``n_rows`` labels, given their sorted overlaps."""
    candidates, columns = np.unique(pairs.second, return_inverse=True)
    n_columns = max(len(candidates), 1)
    indptr = np.searchsorted(pairs.first, np.arange(n_rows + 1))
    shared = Graph(indptr, columns, pairs.counts.astype(float), directed=True)

    matching = _Matching(
        np.full(n_rows, -1), np.full(n_columns, -1), *map(np.zeros, (n_rows, n_columns))
    )
    distances, came_from = np.full(n_columns, np.inf), np.zeros(n_columns, np.int64)
    for start, stop in row_chunks(indptr):
        _add_rows(shared.csr, start, stop, matching, distances, came_from)
    return np.append(candidates, -1)[matching.column_of]


@kernel
def _add_rows(
    shared: CSR,
    start: int,
    stop: int,
    matching: _Matching,
    distances: np.ndarray,
    came_from: np.ndarray,
) -> None:
    """Add rows by the Hungarian method; ``distances`` are infinite before and after.

    Each row starts the cheapest chain of exchanges, which ends at a free column or
    at a row that gives up its partner.
    """
    _, row_of, row_prices, column_prices = matching
    for root in range(start, stop):
        for e in range(shared.indptr[root], shared.indptr[root + 1]):
            offer = shared.weights[e] - column_prices[shared.indices[e]]
            row_prices[root] = max(row_prices[root], offer)

        # Entries are (distance, turn, column): equal distances go breadth first.
        queue, reached = [(np.inf, 0, 0)], [0]
        cost, last_row, last_column = np.inf, root, -1
        row, distance = root, 0.0
        while distance < cost:
            if distance + row_prices[row] < cost:
                cost, last_row, last_column = distance + row_prices[row], row, -1
            for e in range(shared.indptr[row], shared.indptr[row + 1]):
                column = int(np.int64(shared.indices[e]))
                slack = row_prices[row] + column_prices[column] - shared.weights[e]
                if distance + slack < min(distances[column], cost):
                    distances[column], came_from[column] = distance + slack, row
                    reached.append(column)
                    if row_of[column] < 0:
                        cost, last_row, last_column = distance + slack, row, column
                    else:
                        heappush(queue, (distance + slack, len(reached), column))
            distance, _, column = heappop(queue)
            while cost > distance > distances[column]:  # It was reached again.
                distance, _, column = heappop(queue)
            row = row_of[column]

        row_prices[root] -= cost
        for column in reached:
            if distances[column] < cost:
                column_prices[column] += cost - distances[column]
                row_prices[row_of[column]] -= cost - distances[column]
            distances[column] = np.inf
        _exchange(matching, came_from, last_row, last_column)


@inline
def _exchange(
    matching: _Matching, came_from: np.ndarray, row: int, column: int
) -> None:
    """Give ``row`` a new column or none, and hand its old one back along the chain."""
    while True:
        freed = matching.column_of[row]
        matching.column_of[row] = column
        if column >= 0:
            matching.row_of[column] = row
        if freed < 0:
            return
        row, column = came_from[freed], freed
