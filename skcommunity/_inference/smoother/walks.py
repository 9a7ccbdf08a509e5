"""Average features over short walks, and tell when that would do harm."""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from skcommunity._adapters.doubts import warn
from skcommunity._graph import CSR, Graph
from skcommunity._graph.graph import row_chunks
from skcommunity._inference.smoother.features import unit_rows
from skcommunity._runtime import kernel, prefetch

# Walks of up to 12 steps count 0.9 ** steps. This is within 1% of that, in 6 products.
_FILTER = Polynomial(0.9 ** np.arange(13)).convert(kind=Chebyshev).truncate(7)
_LEAST_Z_SCORE = 3.0
# Within a clique two steps are as good as one, so a tie must not count.
_TWO_STEP_MARGIN = 1.1
_FLOATS_PER_CACHE_LINE = 16


def smooth(graph: Graph | None, features: np.ndarray) -> np.ndarray:
    """Filter by the symmetrically normalised A + I, and give rows the length 1."""
    if graph is None:
        return unit_rows(features)
    # Dividing by the degrees once, not by their roots on both sides, leaves only a
    # factor on each row of the result.
    degrees = (graph.degrees[:, None] + 1).astype(np.float32)
    features = features / np.sqrt(degrees)
    *coefficients, highest = _FILTER.convert(kind=Polynomial).coef.tolist()
    result, spare = highest * features, np.empty_like(features)
    for coefficient in reversed(coefficients):
        np.multiply(features, coefficient * degrees, out=spare)
        spare += result
        result, spare = _add_neighbours(graph, result, spare), result
        result /= degrees
    return unit_rows(result)


def warn_if_harmful(graph: Graph, features: np.ndarray) -> None:
    """Compare how alike nodes are one step apart, two steps apart, and by chance."""
    n_links = np.diff(graph.indptr)
    if not n_links.any():
        return
    graph, shares = graph.with_weights(1.0), np.float32(n_links / n_links.sum())
    features = unit_rows(features.copy())
    features -= shares @ features
    around = _add_neighbours(graph, features, np.zeros_like(features))
    one_step = _dots(features, around).sum() / n_links.sum()
    pairs = _dots(around, around) - graph.to_scipy() @ _dots(features, features)
    forks = n_links > 1
    two_steps = (pairs[forks] / (n_links[forks] - 1)).sum() / n_links.sum()
    covariance = (features.T * shares) @ features
    chance = _LEAST_Z_SCORE * np.linalg.norm(covariance) / np.sqrt(graph.n_edges)
    if one_step < -chance or two_steps > max(_TWO_STEP_MARGIN * one_step, chance):
        fault = "Linked nodes are unlike: less alike than nodes two steps apart"
    elif one_step <= chance:
        fault = "The features look unrelated to the links, or their rows out of order"
    else:
        return
    warn(
        f"{fault}. Smoothing then blurs the features, so consider clustering them "
        "without it, as with graph=None."
    )


def _dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second).astype(float)


def _add_neighbours(graph: Graph, values: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """Add the adjacency matrix times ``values`` to ``sums``, sooner than scipy does."""
    flat = values.ravel()
    for start, stop in row_chunks(graph.indptr):
        _add_rows(graph.csr, start, stop, flat, sums)
    return sums


@kernel
def _add_rows(
    graph: CSR, start: int, stop: int, values: np.ndarray, sums: np.ndarray
) -> None:
    last, width = len(graph.indices) - 1, sums.shape[1]
    for u in range(start, stop):
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            ahead = graph.indices[min(e + 8, last)] * width
            for offset in range(0, width + 1, _FLOATS_PER_CACHE_LINE):
                prefetch(values, ahead + offset)
            row, weight = graph.indices[e] * width, np.float32(graph.weights[e])
            for column in range(width):
                sums[u, column] += weight * values[np.uint64(row + column)]
