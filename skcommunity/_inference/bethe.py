"""The Bethe Hessian, which has a negative eigenvalue for each community.

See Saade, Krzakala and Zdeborová, "Spectral Clustering of Graphs with the Bethe
Hessian", 2014. Without weights it is a multiple of ``(r² - 1) I - r A + D``,
where ``r²`` is the mean number of further links at the end of a link.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

from skcommunity._graph import Graph
from skcommunity._inference.eigen import (
    clear_unreached,
    leading_eigenvectors,
    scale_symmetrically,
)
from skcommunity._runtime.run import Run

# Forests and rings branch too little for any community to be detectable; this
# floor keeps their matrix finite.
_MIN_BRANCHING = 1.25
_MAX_COUPLING = 0.99
_LIKELY_MARGIN = 0.7


def bethe_hessian(graph: Graph) -> tuple[np.ndarray, sparse.csr_array]:
    """Return the Hessian of a normalized graph as ``diag(first) - second``."""
    couplings = _couplings(graph)
    links = graph.with_weights(couplings / (1 - couplings**2))
    echoes = graph.with_weights(couplings**2 / (1 - couplings**2))
    return 1 + echoes.degrees, links.to_scipy()


def are_hubs(graph: Graph) -> np.ndarray:
    """Mark the nodes of which two would share several edges, by their degrees."""
    degrees = np.diff(graph.indptr)
    return degrees > np.sqrt(degrees.sum())


def count_communities(graph: Graph, run: Run, at_most: int = 64) -> int:
    """Return how many assortative communities a normalized graph shows, from 1."""
    return max(Spectrum(graph, run).outliers(at_most).count(_LIKELY_MARGIN), 1)


class Eigenvectors(NamedTuple):
    """Columns of ``vectors``, and how far each one's eigenvalue is beyond the noise.

    The ``margins`` fall. Noise seldom reaches 1 and hardly ever 2.
    """

    margins: np.ndarray
    vectors: np.ndarray

    def count(self, margin: float = 0.0) -> int:
        """Return how many exceed ``margin``."""
        return int(np.count_nonzero(self.margins > margin))

    def first(self, k: int) -> "Eigenvectors":
        """Return the ``k`` strongest."""
        return Eigenvectors(self.margins[:k], self.vectors[:, :k])


class Spectrum:
    """One end of the spectrum of a normalized graph's Bethe Hessian.

    Scaling by the diagonal turns the negative eigenvalues into eigenvalues above
    1, and keeps hubs from slowing the solver. The ``disassortative`` end shows
    blocks that link to each other more than to themselves.

    Hubs branch far less than their degrees predict, which would set the noise above
    any signal. They are left out, and take the mean of their neighbours' entries.
    """

    def __init__(self, graph: Graph, run: Run, *, disassortative: bool = False) -> None:
        self.run, self.hubs = run, are_hubs(graph)
        if self.hubs.any():
            self.rows_of_hubs = graph.with_weights(1.0).to_scipy()[self.hubs]
            graph = graph.subgraph(np.flatnonzero(~self.hubs))
        diagonal, links = bethe_hessian(graph)
        self.matrix = scale_symmetrically(links, diagonal)
        n_pairs = max(graph.n_nodes * (graph.n_nodes - 1), 1)
        # The Hessian expects Poisson noise; a dense graph has less.
        mean = links.data.sum() / n_pairs
        fullness = mean**2 * n_pairs / (links.data @ links.data) if mean else 0
        # Nearer to a clique, the few missing edges are far from Gaussian noise.
        self.edge = np.sqrt(max(1 - fullness, 1e-3 if graph.weighted else 0.25))
        self.spread = self.edge * graph.n_nodes ** (-2 / 3)  # Tracy and Widom's scale
        if disassortative:
            # The empty diagonal moves all the noise towards this end.
            self.edge += self.matrix.data.sum() / n_pairs
            self.matrix.data *= -1

    def leading(self, k: int) -> Eigenvectors:
        """Return the ``k`` strongest eigenvectors, be they signal or noise."""
        # A loose tolerance would skip some of many nearly equal eigenvalues.
        values, found = leading_eigenvectors(
            self.matrix, k, self.run, tol=0.03 / max(k, 3)
        )
        vectors = np.zeros((len(self.hubs), len(values)))
        vectors[~self.hubs] = clear_unreached(self.matrix, found)
        if self.hubs.any():
            rows = self.rows_of_hubs
            vectors[self.hubs] = rows @ vectors / np.diff(rows.indptr)[:, None]
        return Eigenvectors((values - self.edge) / self.spread, vectors)

    def outliers(self, at_most: int) -> Eigenvectors:
        """Return the eigenvectors that stand out from the noise."""
        # Eigenvalues inside the noise are crowded, and the slowest to find.
        for k in [*(size for size in (3, 5, 9, 17, 33) if size < at_most), at_most]:
            found = self.leading(k)
            if found.count() < k:
                break
        return found.first(found.count())


def _couplings(graph: Graph) -> np.ndarray | float:
    """Return ``tanh(beta * weight)``, for the ``beta`` at which noise just dies out."""
    counts = np.diff(graph.indptr)
    branching = max(counts @ counts / max(counts.sum(), 1) - 1, _MIN_BRANCHING)
    if not graph.weighted:
        return float(branching**-0.5)

    def growth(log_beta: float) -> float:
        return branching * np.mean(np.tanh(np.exp(log_beta) * graph.weights) ** 2) - 1

    log_beta = brentq(growth, -30, 30, xtol=1e-3) if growth(30) > 0 else 30
    return np.tanh(np.exp(log_beta) * graph.weights).clip(-_MAX_COUPLING, _MAX_COUPLING)
