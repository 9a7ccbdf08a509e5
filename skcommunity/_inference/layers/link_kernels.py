"""Gather the edges of all layers by node, and count them."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR
from skcommunity._runtime import kernel


class Entries(NamedTuple):
    """The ends of all edges; row ``u * n_layers + l`` has those of ``u`` in ``l``.

    ``reverse`` is the same edge from its other end, and ``grades`` ranks its weight.
    """

    indptr: np.ndarray
    targets: np.ndarray
    reverse: np.ndarray
    grades: np.ndarray


@kernel
def place_layer(
    graph: CSR, grades: np.ndarray, starts: np.ndarray, entries: Entries
) -> None:
    """Copy a layer's rows to ``starts``, and pair the two ends of each edge."""
    cursor = starts.copy()
    for u in range(len(starts)):
        shift = starts[u] - graph.indptr[u]
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[e]
            entries.targets[e + shift], entries.grades[e + shift] = v, grades[e]
            entries.reverse[e + shift] = cursor[v]
            cursor[v] += 1


@kernel
def tally(
    entries: Entries, labels: np.ndarray, inside: np.ndarray, volumes: np.ndarray
) -> None:
    """Count the ends ``inside`` blocks by layer and grade, and the blocks' degrees."""
    n_layers = len(inside)
    for u in range(len(labels)):
        for layer in range(n_layers):
            row, step = u * n_layers + layer, min(layer, labels.shape[1] - 1)
            own = labels[u, step]
            volumes[layer, own] += entries.indptr[row + 1] - entries.indptr[row]
            for e in range(entries.indptr[row], entries.indptr[row + 1]):
                inside[layer, entries.grades[e]] += (
                    labels[entries.targets[e], step] == own
                )


@kernel
def find_gaps(entries: Entries, n_layers: int, gaps: np.ndarray) -> None:
    """Write how many layers back each pair was last linked, if it ever was."""
    last_row = np.full((len(entries.indptr) - 1) // n_layers, -1)
    for row in range(len(entries.indptr) - 1):
        first_row = row - row % n_layers
        for e in range(entries.indptr[row], entries.indptr[row + 1]):
            v = entries.targets[e]
            if last_row[v] >= first_row:
                gaps[e] = row - last_row[v]
            last_row[v] = row
