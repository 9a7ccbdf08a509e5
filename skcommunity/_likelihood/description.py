"""The evidence for labels, as the length of a code for the graph and the labels.

The code is the microcanonical block model of Peixoto (2017). Its likelihood is
penalised by what the labels and the block counts cost to state, so a split of
pure noise lengthens it.
"""

from typing import Any

import numpy as np
import scipy

from skcommunity._graph import Graph, aggregate

# Up to this variance, weights of mean 1 add too little noise to pass for communities.
_HARMLESS_VARIANCE = 0.25


def are_spread(weights: np.ndarray) -> bool:
    """Return whether weights vary too much to be taken for counts of edges."""
    return len(weights) > 0 and weights.var() > _HARMLESS_VARIANCE * weights.mean() ** 2


def as_counts(graph: Graph) -> Graph:
    """Scale a normalized graph until sums of weights vary no more than counts do."""
    if not are_spread(graph.weights):
        return graph
    return graph.with_weights(graph.weights / (1 + graph.weights.var()))


def description_length_of(
    graph: Graph, labels: np.ndarray, *, degree_corrected: bool
) -> float:
    """Return the nats that describe a normalized graph along with ``labels``."""
    blocks = aggregate(graph, labels, sort=False)
    sizes = np.bincount(labels)
    length = block_terms(blocks, sizes, degree_corrected=degree_corrected)
    length += log_factorial(graph.weights).sum() / 2 if graph.weighted else 0.0
    if degree_corrected:
        length += _degree_sequence_length(graph.degrees)
        length -= log_factorial(graph.degrees).sum()
    return float(length)


def block_terms(blocks: Graph, sizes: np.ndarray, *, degree_corrected: bool) -> float:
    """Return the part of the description length that depends on the labels."""
    used = sizes > 0
    ends, sizes = blocks.degrees[used], sizes[used]
    own = own_terms(ends, blocks.loops[used], sizes, degree_corrected=degree_corrected)
    between = log_factorial(blocks.weights[blocks.rows() < blocks.indices])
    model = model_length(sizes.sum(), ends.sum() / 2, len(sizes))
    return float(own.sum() - between.sum() + model)


def own_terms(
    ends: np.ndarray, inside: np.ndarray, sizes: np.ndarray, *, degree_corrected: bool
) -> np.ndarray:
    """Return each block's term, from its edge ends, inner edges and nodes."""
    stubs = log_factorial(ends) if degree_corrected else ends * np.log(sizes)
    return stubs - log_factorial(inside) - inside * np.log(2) - log_factorial(sizes)


def model_length(n_nodes: int, n_edges: float, n_blocks: Any) -> Any:
    """Return the terms that depend on the labels through their number alone."""
    n_pairs = n_blocks * (n_blocks + 1) / 2
    counts = _log_binomial(n_pairs + n_edges - 1, n_edges)
    sizes = _log_binomial(n_nodes - 1, n_blocks - 1) + np.log(n_nodes)
    return counts + sizes + log_factorial(n_nodes)


def _degree_sequence_length(degrees: np.ndarray) -> float:
    # The degrees are stated once for the whole graph, as a histogram (an integer
    # partition, counted by Hardy and Ramanujan's bound) and an order. Stating
    # them by block would reward blocks that merely sort the nodes by degree.
    _, histogram = np.unique(np.rint(degrees), return_counts=True)
    return np.pi * np.sqrt(2 * degrees.sum() / 3) + _log_orderings(histogram)


def log_factorial(values: np.ndarray | float) -> np.ndarray:
    """Return ``log(values!)``, for fractions too."""
    return scipy.special.gammaln(values + 1)


def _log_binomial(n: Any, k: Any) -> Any:
    return log_factorial(n) - log_factorial(k) - log_factorial(n - k)


def _log_orderings(counts: np.ndarray) -> float:
    return float(log_factorial(counts.sum()) - log_factorial(counts).sum())
