"""The Bethe Hessian, which has a negative eigenvalue for each community.

See Saade, Krzakala and Zdeborová, "Spectral Clustering of Graphs with the Bethe
Hessian", 2014. Without weights it is a multiple of ``(r² - 1) I - r A + D``,
where ``r²`` is the mean number of further links at the end of a link.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

from skcommunity._graph import Graph
from skcommunity._inference.eigen import leading_eigenvectors, scale_symmetrically
from skcommunity._run import Run

# Forests and rings branch too little for any community to be detectable; this
# floor keeps their matrix finite.
_MIN_BRANCHING = 1.25
_MAX_COUPLING = 0.99


def bethe_hessian(graph: Graph) -> tuple[np.ndarray, sparse.csr_array]:
    """Return the Hessian of a normalized graph as ``diag(first) - second``."""
    couplings = _couplings(graph)
    links = graph.with_weights(couplings / (1 - couplings**2))
    echoes = graph.with_weights(couplings**2 / (1 - couplings**2))
    return 1 + echoes.degrees, links.to_scipy()


def count_communities(graph: Graph, run: Run, at_most: int = 64) -> int:
    """Return how many assortative communities a normalized graph shows, from 1."""
    if graph.n_edges == 0:
        return 1
    # Scaling by the diagonal keeps the count, and stops hubs slowing the solver.
    diagonal, links = bethe_hessian(graph)
    matrix = scale_symmetrically(links, diagonal)
    k = min(4, at_most)
    while True:
        values, _ = leading_eigenvectors(matrix, k, run, tol=1e-2)
        count = int(np.count_nonzero(values > 1))
        if count < k or k == at_most:
            return max(count, 1)
        k = min(2 * k, at_most)


def _couplings(graph: Graph) -> np.ndarray | float:
    """Return ``tanh(beta * weight)``, for the ``beta`` at which noise just dies out."""
    counts = np.diff(graph.indptr)
    branching = max(counts @ counts / max(counts.sum(), 1) - 1, _MIN_BRANCHING)
    if not graph.weighted:
        return float(branching**-0.5)

    def growth(log_beta: float) -> float:
        return branching * np.mean(np.tanh(np.exp(log_beta) * graph.weights) ** 2) - 1

    log_beta = brentq(growth, -30, 30, xtol=1e-3) if growth(30) > 0 else 30
    return np.minimum(np.tanh(np.exp(log_beta) * graph.weights), _MAX_COUPLING)
