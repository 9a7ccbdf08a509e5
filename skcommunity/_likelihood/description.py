"""The evidence for labels, as the length of a code for the graph and the labels.

The code is the microcanonical block model of Peixoto (2017). Its likelihood is
penalised by what the labels and the block counts cost to state, so a split of
pure noise lengthens it.
"""

import numpy as np
from scipy.special import gammaln

from skcommunity._graph import Graph, aggregate


def description_length_of(
    graph: Graph, labels: np.ndarray, *, degree_corrected: bool
) -> float:
    """Return the nats that describe a normalized graph along with ``labels``."""
    blocks = aggregate(graph, labels, sort=False)
    sizes = np.bincount(labels)
    length = block_terms(blocks, sizes, degree_corrected=degree_corrected)
    length += _log_factorial(graph.weights).sum() / 2 if graph.weighted else 0.0
    if degree_corrected:
        length += _degree_sequence_length(graph.degrees)
        length -= _log_factorial(graph.degrees).sum()
    return float(length)


def block_terms(blocks: Graph, sizes: np.ndarray, *, degree_corrected: bool) -> float:
    """Return the part of the description length that depends on the labels."""
    ends, sizes = blocks.degrees[sizes > 0], sizes[sizes > 0]
    n_nodes, n_blocks, n_edges = sizes.sum(), len(sizes), ends.sum() / 2

    between = blocks.weights[blocks.rows() < blocks.indices]
    placements = _log_factorial(between).sum()
    placements += (_log_factorial(blocks.loops) + blocks.loops * np.log(2)).sum()
    stubs = _log_factorial(ends) if degree_corrected else ends * np.log(sizes)

    n_pairs = n_blocks * (n_blocks + 1) / 2
    counts = _log_binomial(n_pairs + n_edges - 1, n_edges)
    partition = _log_orderings(sizes) + _log_binomial(n_nodes - 1, n_blocks - 1)
    return float(stubs.sum() - placements + counts + partition + np.log(n_nodes))


def _degree_sequence_length(degrees: np.ndarray) -> float:
    # The degrees are stated once for the whole graph, as a histogram (an integer
    # partition, counted by Hardy and Ramanujan's bound) and an order. Stating
    # them by block would reward blocks that merely sort the nodes by degree.
    _, histogram = np.unique(np.rint(degrees), return_counts=True)
    return np.pi * np.sqrt(2 * degrees.sum() / 3) + _log_orderings(histogram)


def _log_factorial(values: np.ndarray | float) -> np.ndarray:
    return gammaln(values + 1)


def _log_binomial(n: float, k: float) -> float:
    return float(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def _log_orderings(counts: np.ndarray) -> float:
    return float(_log_factorial(counts.sum()) - _log_factorial(counts).sum())
